"""The (1+1) EA with threshold selection."""

from ..core.levels import reaches
from ..core.validation import non_negative
from .form import Algorithm, Run


def evolve(run: Run, tau: float) -> None:
    x = run.random_point()
    run.measure(x)
    while run.goes_on(x):
        stored = run.renew(x)
        y = run.mutate(x)
        if reaches(run.measure(y), stored + tau):
            x = y


def threshold(n: int, tau: float) -> Algorithm:
    """The (1+1) EA, which accepts only an offspring that looks better by at least tau."""
    return Algorithm(evolve, (non_negative("tau", tau),), reads_bits=False)


FACTORIES = {"threshold": threshold}
