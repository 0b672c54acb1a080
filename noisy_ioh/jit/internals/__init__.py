"""All that we use of numba's private parts. pyproject.toml states the versions that are tested."""
