"""The copies of users' njit functions that runs call. `user_code.Jitted` is the way in."""
