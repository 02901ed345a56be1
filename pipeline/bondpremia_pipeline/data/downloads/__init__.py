"""The live sources, the routes to them, and what is said when one fails."""
