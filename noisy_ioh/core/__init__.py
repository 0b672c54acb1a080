"""What every layer needs: errors, limits, checks on values, random streams and numba."""
