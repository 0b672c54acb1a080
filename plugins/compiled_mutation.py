"""A mutation like that of block_mutation.py. `numba.njit` puts it on the compiled engine."""

import numba

import noisy_ioh


@numba.njit
def mutate(x, rng, length):
    n, y = len(x), x.copy()
    start = int(rng.random() * n)  # under numba, far quicker than rng.integers
    for i in range(start, min(n, start + 1 + int(rng.random() * length))):
        y[i] ^= 1
    return y


def stretch(n: int, length: int = 3):
    """Flip from one to `length` neighbouring bits, starting at a uniform position."""
    if length < 1:
        raise ValueError("length must be at least 1")
    return noisy_ioh.Operator(mutate, arguments=(length,))


@noisy_ioh.hookimpl
def register_mutations(register):
    register("stretch", stretch)
