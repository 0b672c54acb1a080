"""Exact runtimes, in iterations until the stop rule is met."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_BUDGET
from ..core.validation import non_negative, probability
from ..specs.expressions import canonical, evaluate
from ..specs.parameters import filled
from . import distributions
from .cases import case_of
from .means import mean_of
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
    """Return the exact mean. docs/theory.md says which settings are covered, and how precisely."""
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
    """Return the chance to finish within so many iterations, to 1e-9. A list gives an array."""
    case = case_of(n, mutation, noise, problem, reevaluation, optimizer, stop, target)
    several = isinstance(iterations, Iterable) and not isinstance(iterations, str)
    budgets: Any = iterations if several else [iterations]
    times = [whole_budget(budget, n, case.numbers) for budget in budgets]
    chances = distributions.within(case, times) if times else np.zeros(0)
    return chances if several else float(chances[0])


def whole_budget(budget: Any, n: int, numbers: Mapping[str, str]) -> int:
    if isinstance(budget, str):
        budget = evaluate(filled(canonical(budget), numbers), n)
    value = non_negative("iterations", budget)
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
    """Return the least budget whose `success_probability` reaches `level`. 0.5 gives the median."""
    check_level(level)
    case = case_of(n, mutation, noise, problem, reevaluation, optimizer, stop, target)
    # A quantile needs the mean first. A refusal that is certain should not wait for that.
    if distributions.seconds_for_chances(case, 1, 1) > 1.5 * distributions.MAX_SECONDS:
        raise TooLarge(f"the exact chain is too large at n={case.n} for a quantile")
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
