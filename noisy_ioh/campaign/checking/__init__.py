"""Checks on users' code: whether it is sound, and whether it still makes the logged runs."""
