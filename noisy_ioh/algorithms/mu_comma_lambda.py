"""The (mu,lambda) EA."""

import numpy as np

from ..specs.labels import described
from .form import Algorithm, Run, breed_and_select, calls, check_sizes, start_argument


@calls("random_point", "measure", "breed_and_select")
def evolve(run: Run, mu: int, lambda_: int, start: int | None = None) -> None:
    parents, offspring = np.empty(mu, np.int64), np.empty(lambda_, np.int64)
    for i in range(mu):
        parents[i] = run.random_point(start)
        run.measure(parents[i])
    while run.goes_on(parents):
        breed_and_select(run, parents, offspring, rivals=offspring)
        for i in range(mu):
            parents[i] = offspring[i]


@described("({mu},{lambda}) EA", mu="parents mu", start="ones at the start")
def mu_comma_lambda(n: int, mu: int = 1, *, lambda_: int, start: int | None = None) -> Algorithm:
    """The best mu of lambda offspring survive, and no parent does."""
    check_sizes(mu, lambda_, among_offspring=True)
    arguments = mu, lambda_, *start_argument(start, n)
    return Algorithm(
        evolve, arguments, parents=mu, offspring=lambda_, renews=False, reads_bits=False
    )


FACTORIES = {"mu-comma-lambda": mu_comma_lambda}
