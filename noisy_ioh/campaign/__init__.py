"""Running a grid of settings into a log folder."""
