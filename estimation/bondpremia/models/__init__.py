"""The models: economics only."""
