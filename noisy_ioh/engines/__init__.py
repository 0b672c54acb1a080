"""Engines: each turns a problem, an algorithm, operators and rules into runs."""
