"""The numba engine for LeadingOnes and OneMax."""
