"""When a run ends: its stop rule and its budgets."""

import math
from dataclasses import dataclass

from .core.errors import NoisyIOHError
from .core.limits import MAX_BUDGET
from .core.validation import choice
from .operators.forms import ValueNoise, is_posterior
from .specs import expressions

STOP_RULES = ("confirmed", "parent", "evaluated")
DEFAULT_MAX_ITERATIONS = "100*n^2"
UNLIMITED = "inf"
Budget = str | float | None


class RunOver(BaseException):
    """Ends a run from inside an evaluation. An optimizer's `except Exception` lets it pass."""


@dataclass(frozen=True)
class Rules:
    stop: str
    max_iterations: int = MAX_BUDGET
    max_evaluations: int = MAX_BUDGET


def budget_texts(max_iterations: Budget, max_evaluations: Budget) -> tuple[str, str]:
    """Both budgets in one spelling. The default applies only if neither is given."""
    if max_iterations is None and max_evaluations is None:
        max_iterations = DEFAULT_MAX_ITERATIONS
    return _budget_text(max_iterations), _budget_text(max_evaluations)


def _budget_text(budget: Budget) -> str:
    if budget is None or str(budget).strip().lower() == UNLIMITED:
        return UNLIMITED
    return expressions.canonical(budget)


def budget_at(name: str, text: str, n: int, least: int) -> int:
    if text == UNLIMITED:
        return MAX_BUDGET
    value = expressions.evaluate(text, n)
    if not least <= value <= MAX_BUDGET:
        raise NoisyIOHError(
            f"{name} must be from {least} to 10^18, or inf, but {text} is {value:g} at n={n}"
        )
    return math.floor(round(value, 6))  # 0.29*100 is 28.999999999999996 in floats


def rules_at(n: int, stop: str, budgets: tuple[str, str], samples: int = 1) -> Rules:
    return Rules(
        stop,
        budget_at("max-iterations", budgets[0], n, least=0),
        budget_at("max-evaluations", budgets[1], n, least=samples),
    )


def stop_rule(given: str | None, noise: object) -> str:
    if given is None:
        return "parent" if is_posterior(noise) else "confirmed"
    rule = choice("stop rule", given, STOP_RULES)
    if rule == "confirmed" and isinstance(noise, ValueNoise) and noise.scale > 0:
        raise NoisyIOHError(
            "the stop rule 'confirmed' is never met under continuous posterior noise, since no "
            "stored value equals the optimum's; use 'parent' or 'evaluated'"
        )
    return rule
