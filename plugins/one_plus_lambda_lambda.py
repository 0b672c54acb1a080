"""The (1+(lambda,lambda)) GA of Doerr, Doerr and Ebel, with p = lambda/n and c = 1/lambda.

It talks to the run as the built-in algorithms do, so it has policies, generations, all stop rules
and traces. Without `numba.njit` it would run the same way, on the Python engine.
"""

import numba
import numpy as np

import noisy_ioh


@numba.njit
def evolve(run, size):
    x = run.random_point()
    run.measure(x)
    brood = np.empty(size, np.int64)
    while run.goes_on(x):
        stored, strength = run.renew(x), run.rng.binomial(run.n, size / run.n)
        for i in range(size):
            brood[i] = run.flip(x, strength)
            run.measure(brood[i])
        run.select(brood, 1)
        parent, mutant = x, brood[0]
        for _ in range(size):
            child = run.cross(parent, mutant, 1 / size)
            value = run.measure(child)
            if value >= stored:  # children are exchangeable, so the last best is a uniform one
                x, stored = child, value


def one_plus_lambda_lambda(n: int, lambda_: int = 4):
    """A strong mutation, then crossover with the parent to repair it."""
    if not 1 <= lambda_ <= n:
        raise ValueError("lambda must be from 1 to n")
    return noisy_ioh.Algorithm(evolve, (lambda_,), offspring=2 * lambda_, mutates=False)


@noisy_ioh.hookimpl
def register_optimizers(register):
    register("one-plus-lambda-lambda", one_plus_lambda_lambda, title="(1+({lambda},{lambda})) GA")
