"""One module for each stage: read, call the library, write."""
