import numba
import numpy as np

import noisy_ioh


@numba.njit
def evolve(run, calls):
    """Version 0.2.0 did not reset `calls`, so each run made one more point than the last."""
    calls[0] += 1
    for _ in range(calls[0]):
        x = run.random_point()
        run.measure(x)
    run.goes_on(x)


def counting(n):
    return noisy_ioh.Algorithm(evolve, (np.zeros(1, np.int64),), mutates=False, renews=False)


@noisy_ioh.hookimpl
def register_optimizers(register):
    register("counting", counting)
