"""The (mu+lambda) EA."""

import numpy as np

from ..specs.labels import described
from .form import Algorithm, Run, breed_and_select, calls, check_sizes, start_argument


@calls("random_point", "measure", "renew", "breed_and_select")
def evolve(run: Run, mu: int, lambda_: int, start: int | None = None) -> None:
    population = np.empty(mu + lambda_, np.int64)
    parents, offspring = population[:mu], population[mu:]
    for i in range(mu):
        parents[i] = run.random_point(start)
        run.measure(parents[i])
    while run.goes_on(parents):
        for i in range(mu):
            run.renew(parents[i])
        breed_and_select(run, parents, offspring, rivals=population)


@described("({mu}+{lambda}) EA", mu="parents mu", start="ones at the start")
def mu_plus_lambda(n: int, mu: int = 1, *, lambda_: int, start: int | None = None) -> Algorithm:
    """The best mu of mu parents and their lambda offspring survive."""
    check_sizes(mu, lambda_, among_offspring=False)
    arguments = mu, lambda_, *start_argument(start, n)
    return Algorithm(evolve, arguments, parents=mu, offspring=lambda_, reads_bits=False)


FACTORIES = {"mu-plus-lambda": mu_plus_lambda}
