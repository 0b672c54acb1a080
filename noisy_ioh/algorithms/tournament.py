"""The non-elitist EA with tournament selection."""

from dataclasses import replace

import numpy as np

from ..core.limits import MAX_POPULATION
from ..core.validation import whole_number
from ..specs.labels import described
from .form import Algorithm, Run, calls, start_argument


@calls("random_point", "measure", "mutate")
def evolve(
    run: Run, lambda_: int, size: int, chance: float, every: int, start: int | None = None
) -> None:
    """In every `every`-th iteration, each contestant is measured anew with this `chance`."""
    points, offspring = np.empty(lambda_, np.int64), np.empty(lambda_, np.int64)
    values, iteration = np.empty(lambda_), 0
    for i in range(lambda_):
        points[i] = run.random_point(start)
        values[i] = run.measure(points[i])
    while run.goes_on(points):
        iteration += 1
        anew = chance if iteration % every == 0 else 0.0
        for i in range(lambda_):
            winner, best = -1, 0.0
            for _ in range(size):
                j = int(run.rng.random() * lambda_)
                if anew == 1 or (anew > 0 and run.rng.random() < anew):
                    values[j] = run.measure(points[j])
                if winner < 0 or values[j] > best:  # of equals, the first is a uniform one
                    winner, best = j, values[j]
            offspring[i] = run.mutate(points[winner])
        for i in range(lambda_):
            points[i] = offspring[i]
            if chance < 1 or every > 1:  # or no tournament would look at this value
                values[i] = run.measure(points[i])


@described(
    "tournament EA",
    lambda_="population size lambda",
    size="tournament size",
    start="ones at the start",
)
def tournament(n: int, lambda_: int, size: int = 2, start: int | None = None) -> Algorithm:
    """Each of lambda offspring comes from the best-looking of `size` random parents."""
    whole_number("lambda", lambda_, 1, MAX_POPULATION)
    whole_number("size", size, 1, MAX_POPULATION // lambda_)
    arguments = lambda_, size, 0.0, 1, *start_argument(start, n)
    return Algorithm(evolve, arguments, parents=lambda_, offspring=lambda_, reads_bits=False)


def under_policy(algorithm: Algorithm, chance: float, every: int) -> Algorithm:
    """A policy acts in each tournament, where `renew` would act once in an iteration."""
    lambda_, size, _, _, *start = algorithm.arguments
    offspring = lambda_ * (size if chance == every == 1 else 1)
    arguments = lambda_, size, chance, every, *start
    return replace(algorithm, arguments=arguments, offspring=offspring, renews=False)


FACTORIES = {"tournament": tournament}
