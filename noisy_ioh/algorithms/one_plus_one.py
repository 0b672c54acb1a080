"""Algorithm 1 of the paper."""

from ..specs.descriptions import described
from .form import Algorithm, Run


def evolve(run: Run) -> None:
    x = run.random_point()
    run.measure(x)
    while run.goes_on(x):
        stored = run.renew(x)
        y = run.mutate(x)
        if run.measure(y) >= stored:
            x = y


ONE_PLUS_ONE = Algorithm(evolve, reads_bits=False)


@described("(1+1) EA", keeps_best=True)
def one_plus_one(n: int) -> Algorithm:
    """The (1+1) EA, with the grid's mutation and re-evaluation policy."""
    return ONE_PLUS_ONE


FACTORIES = {"one-plus-one": one_plus_one}
