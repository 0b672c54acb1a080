"""The self-adjusting (1,lambda) EA of Hevia Fajardo and Sudholt. Its logs show lambda over time."""

import numba

import noisy_ioh


@numba.njit
def evolve(run, factor, s):
    x, size = run.random_point(), 1.0
    run.track("lambda", size)
    value = run.measure(x)
    while run.goes_on(x):
        parent, before = x, value
        for i in range(int(size + 0.5)):
            child = run.mutate(parent)
            seen = run.measure(child)
            if i == 0 or seen > value:  # children are exchangeable, so the first best is uniform
                x, value = child, seen
        size = max(1.0, size / factor) if value > before else size * factor ** (1 / s)
        size = min(size, run.n**2)  # at a local optimum it would grow for ever
        run.track("lambda", size)


def self_adjusting(n: int, factor: float = 1.5, s: float = 1):
    """Lambda shrinks by `factor` after an improvement; s failures in a row undo that."""
    if factor <= 1 or s <= 0:
        raise ValueError("factor must be above 1, and s above 0")
    arguments = factor, s
    return noisy_ioh.Algorithm(
        evolve, arguments, renews=False, reads_bits=False, tracks=("lambda",)
    )


@noisy_ioh.hookimpl
def register_optimizers(register):
    register("self-adjusting", self_adjusting, title="self-adjusting (1,λ) EA, s = {s}")
