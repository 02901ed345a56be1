"""How a model is written down, and how its expressions are evaluated."""
