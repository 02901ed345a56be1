"""Decision rules to second and third order."""
