"""The drawings. Each takes a table of points, and computes nothing."""
