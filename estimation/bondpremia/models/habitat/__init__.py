"""The New Keynesian preferred-habitat model of Kamdar and Ray (2025), in continuous time measured in years."""
