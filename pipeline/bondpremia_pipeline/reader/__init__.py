"""The one reader of users' tables. docs/files.md says what it accepts."""
