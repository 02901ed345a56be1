"""Which stages there are, which are due, and where they run."""
