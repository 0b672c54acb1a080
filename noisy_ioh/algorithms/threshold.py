"""The (1+1) EA with threshold selection."""

from ..core.validation import non_negative
from ..specs.labels import described
from .form import Algorithm, Run, calls, start_argument


@calls("random_point", "measure", "renew", "mutate")
def evolve(run: Run, tau: float, start: int | None = None) -> None:
    x = run.random_point(start)
    run.measure(x)
    while run.goes_on(x):
        stored = run.renew(x)
        y = run.mutate(x)
        value = run.measure(y)
        # Both values are rounded to 13 digits, so a gain of exactly tau may seem a little less.
        if value >= stored + tau - min(0.25, 1e-12 * max(abs(value), abs(stored))):
            x = y


@described("threshold EA", tau="threshold tau", start="ones at the start")
def threshold(n: int, tau: float, start: int | None = None) -> Algorithm:
    """The (1+1) EA, which accepts only an offspring that looks better by at least tau."""
    arguments = non_negative("tau", tau), *start_argument(start, n)
    return Algorithm(evolve, arguments, reads_bits=False)


FACTORIES = {"threshold": threshold}
