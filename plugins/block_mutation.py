"""A mutation in plain Python, as it does not treat all bits alike. It runs on the Python engine."""

import noisy_ioh


def block(n: int, length: int = 3):
    """Flip from one to `length` neighbouring bits, starting at a uniform position."""
    if length < 1:
        raise ValueError("length must be at least 1")

    def mutate(x, rng):
        start = rng.integers(n)
        y = x.copy()
        y[start : start + rng.integers(1, length + 1)] ^= 1
        return y

    return mutate


@noisy_ioh.hookimpl
def register_mutations(register):
    register("block", block)
