"""One look for all figures, and how they are drawn into files."""
