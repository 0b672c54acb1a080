import numba
import numpy as np

import noisy_ioh


@numba.njit
def first_of_three(run):
    x, offspring = run.random_point(), np.empty(5, np.int64)
    run.measure(x)
    while run.goes_on(x):
        for i in range(5):
            offspring[i] = run.mutate(x)
            run.measure(offspring[i])
        run.select(offspring, 3)
        x = offspring[0]


def guess(run):
    frequencies = np.full(run.n, 0.5)
    while run.goes_on(np.empty(0, np.int64), frequencies):
        run.measure(run.sample(frequencies))


def penalised(n):
    return noisy_ioh.Objective(lambda x: 0.37 * (n - x.sum()) if x[0] else 1e18, 0, maximize=False)


@noisy_ioh.hookimpl
def register_optimizers(register):
    eda = dict(parents=0, mutates=False, renews=False)
    register("first-of-three", lambda n: noisy_ioh.Algorithm(first_of_three, offspring=5))
    register("guess", lambda n: noisy_ioh.Algorithm(guess, **eda))


@noisy_ioh.hookimpl
def register_problems(register):
    register("penalised", penalised)
