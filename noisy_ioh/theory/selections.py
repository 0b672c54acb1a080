"""How an algorithm with one parent chooses its first parent, and each next one."""

from dataclasses import KW_ONLY, dataclass

from ..algorithms import mu_comma_lambda, mu_plus_lambda, one_plus_one, threshold
from ..algorithms.form import Algorithm
from .model import NotCovered


@dataclass(frozen=True)
class Selection:
    """The offspring that looks best wins, if it looks better than the parent by `margin`."""

    start: int | None = None  # the ones of the first parent, unless that is a uniform string
    _: KW_ONLY
    offspring: int = 1
    margin: float = 0.0
    parent_competes: bool = True  # if not, that offspring always wins


def selection_of(algorithm: object) -> Selection:
    if isinstance(algorithm, Algorithm):
        match algorithm.function, algorithm.arguments:
            case one_plus_one.evolve, (*start,):
                return Selection(*start)
            case threshold.evolve, (tau, *start):
                return Selection(*start, margin=tau)
            case mu_plus_lambda.evolve, (1, lambda_, *start):
                return Selection(*start, offspring=lambda_)
            case mu_comma_lambda.evolve, (1, lambda_, *start):
                return Selection(*start, offspring=lambda_, parent_competes=False)
    raise NotCovered(
        "the theory does not cover this optimizer, only the built-in one-plus-one and threshold, "
        "and mu-plus-lambda and mu-comma-lambda with mu=1"
    )
