"""From a file's text to its statements, and the values of its MATLAB lines. Nothing in a file is executed."""
