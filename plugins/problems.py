"""Two problems: one as data, one as a compiled function. Both run on the compiled engine."""

import numba

import noisy_ioh


def valley(n: int, depth: int = 2):
    """OneMax with a dip just before the optimum."""
    return noisy_ioh.Unitation([ones - depth * (ones == n - 1) for ones in range(n + 1)])


def royal_road(n: int, size: int = 4):
    """The number of blocks of `size` bits that hold only ones."""
    if not 1 <= size <= n:
        raise ValueError("size must be from 1 to n")

    @numba.njit
    def full_blocks(x):
        count = 0
        for start in range(0, n - size + 1, size):
            count += x[start : start + size].all()
        return count

    return noisy_ioh.Objective(full_blocks, optimum=n // size)


@noisy_ioh.hookimpl
def register_problems(register):
    register("valley", valley)
    register("royal-road", royal_road)
