"""All handling of numba: compiling our kernels, and making users' njit functions safe to run."""
