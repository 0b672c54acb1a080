"""The functions to optimise, and what is known about them."""
