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
from .cases import Case, case_of
from .leading_ones import MAX_SECONDS
from .means import mean_of, rough_mean, seconds_for_mean
from .model import Operator, TooLarge

_FARTHEST = 1e280
_SLOW = 5.0  # seconds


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
    """The least budget whose `success_probability` is at least `level`; 0.5 gives the median."""
    check_level(level)
    case = case_of(n, mutation, noise, problem, reevaluation, optimizer, stop, target)
    _check_reach(case)
    try:
        mean = mean_of(case)
    except TooLarge:
        raise
    except NoisyIOHError:  # an infinite mean leaves the lower quantiles finite
        mean = MAX_BUDGET
    horizon = min(_FARTHEST, mean / (1 - level))  # by Markov's inequality
    expected = min(horizon, mean * max(1, -math.log1p(-level)))
    return distributions.quantile(case, level, 1 + int(horizon), 1 + int(expected))


def _check_reach(case: Case) -> None:
    """A quantile needs the mean first. A refusal should not wait for a slow one."""

    def check(time: int) -> None:
        if distributions.seconds_for_chances(case, time, time) > 1.5 * distributions.MAX_SECONDS:
            raise TooLarge(f"the exact chain is too large at n={case.n} for a quantile")

    check(1)
    if not (case.renewing or case.prefix_model) and _SLOW < seconds_for_mean(case) <= MAX_SECONDS:
        try:
            guess = rough_mean(case)
        except NoisyIOHError:  # the exact mean decides
            return
        check(1 + int(guess))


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
    horizon = max(1, whole_budget(iterations, n, case.numbers))
    if not quantile:
        return distributions.seconds_for_chances(case, horizon)
    return seconds_for_mean(case) + distributions.seconds_for_chances(case, 4 * horizon, horizon)
