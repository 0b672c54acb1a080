"""How an algorithm with one parent chooses the next one."""

from dataclasses import dataclass

from ..algorithms import mu_comma_lambda, mu_plus_lambda, one_plus_one, threshold
from ..algorithms.form import Algorithm
from .model import NotCovered


@dataclass(frozen=True)
class Selection:
    """The offspring that looks best wins, if it looks better than the parent by `margin`."""

    offspring: int = 1
    margin: float = 0.0
    parent_competes: bool = True  # if not, that offspring always wins


def selection_of(algorithm: object) -> Selection:
    if isinstance(algorithm, Algorithm):
        match algorithm.function, algorithm.arguments:
            case one_plus_one.evolve, ():
                return Selection()
            case threshold.evolve, (tau,):
                return Selection(margin=tau)
            case mu_plus_lambda.evolve, (1, lambda_):
                return Selection(lambda_)
            case mu_comma_lambda.evolve, (1, lambda_):
                return Selection(lambda_, parent_competes=False)
    raise NotCovered(
        "the theory does not cover this optimizer, only the built-in one-plus-one and threshold, "
        "and mu-plus-lambda and mu-comma-lambda with mu=1"
    )
