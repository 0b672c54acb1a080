"""Built-in re-evaluation policies."""

from collections.abc import Callable

from ..core.validation import choice
from ..specs.labels import described
from .forms import ALWAYS, NEVER, Reevaluation


@described("without re-evaluation")
def never(n: int) -> Reevaluation:
    """Keep the value that the parent got when it was created."""
    return NEVER


@described("with re-evaluation")
def always(n: int) -> Reevaluation:
    """Re-evaluate the parent in every iteration."""
    return ALWAYS


@described("re-evaluation every {k} iterations", k="re-evaluation period k")
def every(n: int, k: int) -> Reevaluation:
    """Re-evaluate the parent in iterations k, 2k, 3k, ..."""
    return Reevaluation(every=k)


@described("re-evaluation with probability {p}", p="re-evaluation probability p")
def with_probability(n: int, p: float) -> Reevaluation:
    """Re-evaluate the parent with probability p in each iteration."""
    return Reevaluation(probability=p)


@described(
    "{by} of {k} samples",
    k="number of samples k",
    words={"kept": "parent's value kept", "renewed": "parent re-evaluated"},
)
def resample(n: int, k: int, by: str = "mean", parent: str = "kept") -> Reevaluation:
    """Take the mean or median of k samples; the parent's value is kept or renewed."""
    renewed = choice("value of parent", parent, ("kept", "renewed")) == "renewed"
    return Reevaluation(probability=float(renewed), samples=k, aggregate=by)


FACTORIES: dict[str, Callable[..., object]] = {
    "never": never,
    "always": always,
    "every": every,
    "with-probability": with_probability,
    "resample": resample,
}
