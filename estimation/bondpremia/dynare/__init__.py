"""Models as Dynare files."""
