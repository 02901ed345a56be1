"""What a solution gives: moments, paths and bond prices."""
