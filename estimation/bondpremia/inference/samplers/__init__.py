"""Metropolis and NUTS, and whether their chains have converged."""
