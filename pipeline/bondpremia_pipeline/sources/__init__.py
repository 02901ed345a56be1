"""Where inputs come from, and the one reader of tables."""
