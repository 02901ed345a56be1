"""The steady state and the linear solution."""
