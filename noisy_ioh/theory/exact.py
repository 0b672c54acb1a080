"""Exact runtimes, in iterations until the stop rule is met."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_BUDGET
from ..core.validation import non_negative, probability
from ..specs.expressions import evaluate
from . import distributions
from .cases import case_of
from .means import mean_of, seconds_for_mean
from .model import Operator, TooLarge

_FARTHEST = 1e280


def expected_iterations(
    n: int,
    mutation: Operator = "standard(chi=1)",
    noise: Any = "none",
    *,
    problem: Any = "LeadingOnes",
    reevaluation: Any = "never",
    optimizer: Any = "one-plus-one",
    stop: str | None = None,
    target: str | float | None = None,
) -> float:
    """The exact mean. docs/theory.md says which settings are covered, and how precisely."""
    return mean_of(case_of(n, mutation, noise, problem, reevaluation, optimizer, stop, target))


def success_probability(
    n: int,
    iterations: float | Iterable[float],
    mutation: Operator = "standard(chi=1)",
    noise: Any = "none",
    *,
    problem: Any = "LeadingOnes",
    reevaluation: Any = "never",
    optimizer: Any = "one-plus-one",
    stop: str | None = None,
    target: str | float | None = None,
) -> Any:
    """The chance to finish within so many iterations, to 1e-9. A list of budgets gives an array."""
    case = case_of(n, mutation, noise, problem, reevaluation, optimizer, stop, target)
    several = isinstance(iterations, Iterable) and not isinstance(iterations, str)
    budgets: Any = iterations if several else [iterations]
    times = [whole_budget(budget, n) for budget in budgets]
    chances = distributions.within(case, times) if times else np.zeros(0)
    return chances if several else float(chances[0])


def whole_budget(budget: Any, n: int) -> int:
    value = non_negative("iterations", evaluate(budget, n) if isinstance(budget, str) else budget)
    if value > _FARTHEST:
        raise NoisyIOHError("iterations is out of numeric range: above 1e280")
    return math.floor(round(value, 6))


def runtime_quantile(
    n: int,
    level: float,
    mutation: Operator = "standard(chi=1)",
    noise: Any = "none",
    *,
    problem: Any = "LeadingOnes",
    reevaluation: Any = "never",
    optimizer: Any = "one-plus-one",
    stop: str | None = None,
    target: str | float | None = None,
) -> int:
    """The least budget whose `success_probability` is at least `level`; 0.5 gives the median."""
    check_level(level)
    case = case_of(n, mutation, noise, problem, reevaluation, optimizer, stop, target)
    if distributions.seconds_for_chances(case, 1, 1) > 1.5 * distributions.MAX_SECONDS:
        raise TooLarge(f"the exact chain is too large at n={n} to be followed to a quantile")
    try:
        mean = mean_of(case)
    except TooLarge:
        raise
    except NoisyIOHError:  # an infinite mean leaves the lower quantiles finite
        mean = MAX_BUDGET
    horizon = min(_FARTHEST, mean / (1 - level))  # by Markov's inequality
    expected = min(horizon, mean * max(1, -math.log1p(-level)))
    return distributions.quantile(case, level, 1 + int(horizon), 1 + int(expected))


def check_level(level: float) -> None:
    if not 1e-6 <= probability("a quantile's level", level) <= 1 - 1e-6:
        raise NoisyIOHError(f"a quantile's level must be from 1e-6 to 1 - 1e-6, but is {level}")


def seconds_for(
    n: int, *, iterations: float | None = None, quantile: bool = False, **setting: Any
) -> float:
    """Roughly the CPU seconds that a public call takes, known without doing its work.

    `setting` holds that call's arguments by name. Without `iterations`, the call is
    `expected_iterations`. With them, it is `success_probability` for budgets up to that many; or,
    with `quantile`, a `runtime_quantile` near them. The estimate reads no clock, so it is the same
    on every machine. It is infinite for a chain too large to hold. A setting that the theory does
    not cover raises NotCovered, and a faulty one NoisyIOHError, as in the public calls.
    """
    case = case_of(n, **setting)
    if iterations is None:
        return seconds_for_mean(case)
    horizon = max(1, whole_budget(iterations, n))
    if not quantile:
        return distributions.seconds_for_chances(case, horizon)
    return seconds_for_mean(case) + distributions.seconds_for_chances(case, 4 * horizon, horizon)
