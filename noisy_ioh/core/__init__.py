"""What every layer needs: errors, limits, checks on values and random streams."""
