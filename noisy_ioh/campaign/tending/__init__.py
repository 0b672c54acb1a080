"""The commands that look at, join and prune log folders."""
