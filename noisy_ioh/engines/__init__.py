"""Engines: each turns operators and random streams into one run."""
