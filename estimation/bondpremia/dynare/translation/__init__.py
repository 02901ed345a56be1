"""From a file's statements to a model, its priors and its sample."""
