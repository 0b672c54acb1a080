"""Algorithm 1 of the paper."""

from ..specs.labels import described
from .form import Algorithm, Run, calls, start_argument


@calls("random_point", "measure", "renew", "mutate")
def evolve(run: Run, start: int | None = None) -> None:
    x = run.random_point(start)
    run.measure(x)
    while run.goes_on(x):
        stored = run.renew(x)
        y = run.mutate(x)
        if run.measure(y) >= stored:
            x = y


@described("(1+1) EA", start="ones at the start")
def one_plus_one(n: int, start: int | None = None) -> Algorithm:
    """The (1+1) EA, with the grid's mutation and re-evaluation policy."""
    return Algorithm(evolve, start_argument(start, n), reads_bits=False)


ONE_PLUS_ONE = one_plus_one(n=1)  # from a uniform point, it is the same at every n
FACTORIES = {"one-plus-one": one_plus_one}
