"""Compilation and its cache, vector instructions, and small matrices."""
