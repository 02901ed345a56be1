"""Loading params.yaml, and the sections that all analyses share."""
