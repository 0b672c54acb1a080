"""A noise model as data. It runs on the compiled engine."""

import noisy_ioh


def two_bit(n: int, q: float = 0.1) -> noisy_ioh.FlipCounts:
    """With probability q, flip two bits."""
    return noisy_ioh.FlipCounts({0: 1 - q, 2: q})


@noisy_ioh.hookimpl
def register_noise_models(register):
    register("two-bit", two_bit)
