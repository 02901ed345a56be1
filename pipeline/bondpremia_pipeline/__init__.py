"""The bondpremia application: all input and output."""
