"""Two problems: one as data, one as a compiled function. Both run on the compiled engine."""

import numba

import noisy_ioh


def valley(n: int, depth: int = 2):
    """OneMax with a dip just before the optimum."""
    return noisy_ioh.Unitation([ones - depth * (ones == n - 1) for ones in range(n + 1)])


@numba.njit
def full_blocks(x, size):
    count = 0
    for start in range(0, len(x) - size + 1, size):
        count += x[start : start + size].all()
    return count


def royal_road(n: int, size: int = 4):
    """The number of blocks of `size` bits that hold only ones."""
    if not 1 <= size <= n:
        raise ValueError("size must be from 1 to n")
    return noisy_ioh.Objective(full_blocks, optimum=n // size, arguments=(size,))


@noisy_ioh.hookimpl
def register_problems(register):
    register("valley", valley)
    register("royal-road", royal_road)
