"""When a run ends: its stop rule and its budgets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from .algorithms import one_plus_one, tournament
from .algorithms.form import Algorithm
from .algorithms.one_plus_one import ONE_PLUS_ONE
from .core.errors import NoisyIOHError
from .core.limits import MAX_BUDGET, MAX_POPULATION_BITS
from .core.manners import CURRENT, Manner
from .core.precision import check_held
from .core.rounding import nearly_equal
from .core.validation import choice
from .operators.forms import Reevaluation, ValueNoise, is_posterior, samples_of
from .specs import expressions
from .specs.parameters import filled

STOP_RULES = ("confirmed", "parent", "evaluated", "budget", "held")
_DEFAULT_FACTOR = 100
UNLIMITED = "inf"
Budget = str | float | None


class RunOver(BaseException):
    """Ends a run from inside an evaluation. An optimizer's `except Exception` lets it pass."""


@dataclass(frozen=True)
class Rules:
    """The stop rule, the budgets and the target of a run, as numbers at one size."""

    stop: str
    max_iterations: int = MAX_BUDGET
    max_evaluations: int = MAX_BUDGET
    checkpoints: tuple[int, ...] = ()  # the evaluations at which the held fitness is logged
    target: float | None = None  # a fitness at least this good counts as optimal
    manner: Manner = CURRENT


def under_policy(algorithm: Algorithm, policy: object) -> Algorithm:
    """Hand the policy to a tournament, which applies it itself. Other algorithms are unchanged."""
    if algorithm.function is not tournament.evolve:
        return algorithm
    if not isinstance(policy, Reevaluation):
        raise NoisyIOHError(
            "tournament takes only a built-in policy or a Reevaluation, not one that is code"
        )
    return tournament.under_policy(algorithm, policy.probability, policy.every)


def target_text(target: str | float | None) -> str | None:
    """The target's expression in the spelling that is logged."""
    if target is None:
        return None
    text = expressions.canonical(target)
    if not isinstance(target, float) and str(target).strip().removeprefix("-").isdecimal():
        check_held("the target", int(target))
    return text


def target_at(text: str | None, n: int, numbers: Mapping[str, str]) -> float | None:
    """The target's value at n. `numbers` are the parameters that it may name."""
    if text is None:
        return None
    value = expressions.evaluate(filled(text, numbers), n)
    return float(round(value)) if nearly_equal(value, round(value)) else value


def budget_texts(
    max_iterations: Budget,
    max_evaluations: Budget,
    algorithm: Algorithm = ONE_PLUS_ONE,
    policy: object = None,
) -> tuple[str, str]:
    """Spell both budgets as they are logged. The default applies only if neither is given.

    It is 100n^2 iterations of the (1+1) EA, or for another algorithm the evaluations they cost.
    """
    if max_iterations is None and max_evaluations is None:
        if algorithm.function is one_plus_one.evolve:
            max_iterations = f"{_DEFAULT_FACTOR}*n^2"
        else:
            samples = samples_of(policy)
            renewals = policy.probability / policy.every if isinstance(policy, Reevaluation) else 0
            factor = _DEFAULT_FACTOR * samples * (1 + renewals)
            max_evaluations = f"{factor:.12g}*n^2+{samples}"
    return _budget_text(max_iterations), _budget_text(max_evaluations)


def _budget_text(budget: Budget) -> str:
    if budget is None or str(budget).strip().lower() == UNLIMITED:
        return UNLIMITED
    return expressions.canonical(budget)


def _budget_at(name: str, text: str, n: int, least: int, numbers: Mapping[str, str]) -> int:
    if text == UNLIMITED:
        return MAX_BUDGET
    value = expressions.evaluate(filled(text, numbers), n)
    if not least <= value <= MAX_BUDGET:
        raise NoisyIOHError(
            f"{name} must be from {least} to 10^18, or inf, but {text} is {value:g} at n={n}"
        )
    return math.floor(round(value, 6))  # 0.29*100 is 28.999999999999996 in floats


def rules_at(
    n: int,
    stop: str,
    budgets: tuple[str, str],
    algorithm: Algorithm = ONE_PLUS_ONE,
    policy: object = None,
    checkpoints: int | None = None,
    target: str | None = None,
    numbers: Mapping[str, str] = {},
) -> Rules:
    """Evaluate the budgets, the target and the checkpoints at n, and check them.

    A budget must pay for the start, or for one iteration where the start evaluates nothing.
    `numbers` are the setting's parameters, which a budget or the target may name.
    """
    if (algorithm.parents + algorithm.offspring) * n > MAX_POPULATION_BITS:
        raise NoisyIOHError(
            f"{algorithm.parents + algorithm.offspring:,} points of {n:,} bits are past the limit "
            f"of {MAX_POPULATION_BITS:,} bits in a population"
        )
    samples = samples_of(policy)
    first = samples * (algorithm.parents or algorithm.offspring)
    iterations = _budget_at("max-iterations", budgets[0], n, int(not algorithm.parents), numbers)
    evaluations = _budget_at("max-evaluations", budgets[1], n, first, numbers)
    if min(iterations, evaluations) == MAX_BUDGET and (checkpoints or stop == "budget"):
        raise NoisyIOHError(f"{'--checkpoints' if checkpoints else '--stop budget'} needs a budget")
    rules = Rules(stop, iterations, evaluations, target=target_at(target, n, numbers))
    if not checkpoints:
        return rules
    last = most_evaluations(rules, algorithm, policy)
    return replace(rules, checkpoints=_moments(first, last, checkpoints))


def most_evaluations(rules: Rules, algorithm: Algorithm, policy: object) -> int:
    """The most evaluations within the budgets, if iterations cost what the algorithm declares."""
    iterations = rules.max_iterations
    renewals = iterations if algorithm.renews else 0
    if isinstance(policy, Reevaluation):
        renewals = renewals // policy.every * (policy.probability > 0)
    measurements = algorithm.parents * (1 + renewals) + algorithm.offspring * iterations
    return min(samples_of(policy) * measurements, rules.max_evaluations)


def _moments(first: int, last: int, count: int) -> tuple[int, ...]:
    """Space the checkpoints evenly on a log axis up to `last`, as far as whole numbers allow."""
    moments: list[int] = []
    for step in range(count - 1):
        moment = round(first * (last / first) ** (step / (count - 1)))
        moments.append(max(moment, moments[-1] + 1) if moments else moment)
    return (*(moment for moment in moments if moment < last), last)


def stop_rule(given: str | None, noise: object, has_target: bool = False) -> str:
    """Check the given stop rule, or choose the default for this noise."""
    if given is None:
        return "parent" if is_posterior(noise) else "confirmed"
    rule = choice("stop rule", given, STOP_RULES)
    if rule == "confirmed" and isinstance(noise, ValueNoise) and noise.scale > 0 and not has_target:
        raise NoisyIOHError(
            "the stop rule 'confirmed' is never met under continuous posterior noise, since no "
            "stored value equals the optimum's; use 'parent' or 'evaluated'"
        )
    return rule
