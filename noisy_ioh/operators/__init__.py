"""Noise, mutation and re-evaluation: their forms, and the built-in ones."""
