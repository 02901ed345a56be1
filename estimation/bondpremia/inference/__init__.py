"""Likelihood, priors, mode, samplers and evidence."""
