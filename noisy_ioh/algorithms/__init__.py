"""One module for each algorithm. Its `FACTORIES` are registered without further ado."""
