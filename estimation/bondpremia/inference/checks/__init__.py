"""What a referee asks of a model and its estimates."""
