"""A credit crunch among households that hold or owe a bond of any duration."""
