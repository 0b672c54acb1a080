"""Kernels for the (1+1) EA in its commonest settings, written for speed alone."""
