"""Yields as affine functions of the first-order state, from the second order alone, with their adjoints."""
