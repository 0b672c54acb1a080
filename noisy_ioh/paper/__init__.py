"""The experiment of Antipov and Doerr (arXiv:2409.00306), and its published points."""
