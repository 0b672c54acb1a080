"""The (mu+lambda) EA."""

import numpy as np

from ..specs.descriptions import described
from .form import Algorithm, Run, breed_and_select, check_sizes


def evolve(run: Run, mu: int, lambda_: int) -> None:
    population = np.empty(mu + lambda_, np.int64)
    parents, offspring = population[:mu], population[mu:]
    for i in range(mu):
        parents[i] = run.random_point()
        run.measure(parents[i])
    while run.goes_on(parents):
        for i in range(mu):
            run.renew(parents[i])
        breed_and_select(run, parents, offspring, rivals=population)


@described("({mu}+{lambda}) EA", mu="parents mu", keeps_best=True)
def mu_plus_lambda(n: int, mu: int = 1, *, lambda_: int) -> Algorithm:
    """The best mu of mu parents and their lambda offspring survive."""
    check_sizes(mu, lambda_, among_offspring=False)
    return Algorithm(evolve, (mu, lambda_), parents=mu, offspring=lambda_, reads_bits=False)


FACTORIES = {"mu-plus-lambda": mu_plus_lambda}
