"""Every path and stored format. data/README.md describes the files."""
