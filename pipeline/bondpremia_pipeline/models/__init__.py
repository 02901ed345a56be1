"""Which model a run or a command is about: a built-in one, or a user's file."""
