"""Wins, losses and draws along one axis, all else being equal."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import NoisyIOHError, unknown
from ...specs.labels import natural_order
from .groups import BEST_SEEN, Group
from .measures import estimate_of
from .names import KINDS
from .samples import Sample
from .significance import holm, mann_whitney
from .sweeps import place, remarks_of
from .tables import by_size

ALPHA = 0.05
TEST, CORRECTION = "Mann-Whitney", "Holm"
Value = str | float


class _Side(NamedTuple):
    value: Value
    group: Group
    rest: dict[str, str]  # a part that only one side has is no difference


@dataclass
class Duel:
    """One comparison of two settings."""

    values: tuple[Value, Value]
    groups: tuple[Group, Group]
    measure: str
    p: float
    ahead: int  # 0 or 1
    factor: float  # the other's median runtime over that of the one ahead
    censored: bool  # then the factor is a lower bound
    winner: int | None = None


def _sides(groups: list[Group], axis: str) -> Iterator[_Side]:
    if "_" in axis:
        for spot in place(groups, [axis]):
            if not spot.is_baseline:
                yield _Side(spot.values[0], spot.group, {"series": spot.series})
        return
    for group in groups:
        if axis == "algorithm" or not group.scenario.ours:
            if axis in ("algorithm", "optimizer"):
                yield _Side(group.series, group, {})
            continue
        rest = {it: spec for it, spec in group.scenario.specs.items() if it in KINDS}
        rest |= {
            it: text for it, text in remarks_of(group).items() if it in ("stop", "target_formula")
        }
        # An algorithm without parents has no policy, unless it resamples.
        policy = rest.get("reevaluation", "never")
        if axis == "reevaluation":
            rest[axis] = policy
        else:
            rest["samples"] = policy if policy.startswith("resample") else ""
        if axis in rest:
            yield _Side(rest.pop(axis), group, rest)


def order_of(value: Value) -> tuple[object, ...]:
    is_plain = value in ("never", "none", "one-plus-one")
    return not is_plain, natural_order(value) if isinstance(value, str) else value


def values_of(groups: list[Group], axis: str) -> list[Value]:
    return sorted({side.value for side in _sides(groups, axis)}, key=order_of)


def _measure(a: Group, b: Group, unit: str) -> str | None:
    """The one that says which is better. None if they do not aim at the same."""
    if a.runs_to_budget and b.runs_to_budget and a.final_true and b.final_true:
        return "final_true"
    if a.target != b.target and not (a.targets and a.targets == b.targets):
        return None
    if a.target_kind == BEST_SEEN and (
        a.scenario.ours or not (a.successes.any() or b.successes.any())
    ):
        return "best_true"
    rules = {group.stop for group in (a, b) if not group.rule_is_moot}
    one_rule = len(rules) < 2 and (a.stop == b.stop or rules <= {"confirmed", "parent"})
    if (
        one_rule
        and a.scenario.target == b.scenario.target
        and unit in a.samples.keys() & b.samples.keys()
    ):
        return unit
    if unit == "iterations":
        raise NoisyIOHError(
            f"{a.series} and {b.series} on {a.problem} have no runtimes in iterations to one stop "
            "rule; compare them in evaluations"
        )
    return "first_hit"


def _duel(a: _Side, b: _Side, measure: str) -> Duel:
    def cost(group: Group) -> Sample:
        if measure in group.samples:
            return group.samples[measure]
        return Sample.uncensored(-group.scenario.sign * getattr(group, measure).values)

    samples = cost(a.group), cost(b.group)
    p, effect = mann_whitney(*samples, constants_too=True)
    ahead = int(effect > 0.5)
    fast, slow = (estimate_of(samples[side], "median") for side in (ahead, 1 - ahead))
    is_known = measure in a.group.samples and not fast.censored and fast.value > 0
    factor = slow.value / fast.value if is_known else math.nan
    return Duel((a.value, b.value), (a.group, b.group), measure, p, ahead, factor, slow.censored)


def duels_of(
    groups: list[Group], axis: str, unit: str = "evaluations", alpha: float = ALPHA
) -> list[Duel]:
    duels = []
    for rivals in by_size(groups):
        sides = sorted(_sides(rivals, axis), key=lambda side: order_of(side.value))
        for a, b in itertools.combinations(sides, 2):
            is_fair = all(b.rest.get(part, text) == text for part, text in a.rest.items())
            if a.value != b.value and is_fair and (measure := _measure(a.group, b.group, unit)):
                duels.append(_duel(a, b, measure))
    for duel, p in zip(duels, holm(np.array([duel.p for duel in duels])), strict=True):
        duel.winner = duel.ahead if p < alpha else None
    return duels


def checked_duels(groups: list[Group], axis: str, *options: Any) -> list[Duel]:
    columns = (it for group in groups for it in group.parameters if not it.startswith("problem_"))
    if axis not in (known := dict.fromkeys(["algorithm", *KINDS, *columns])):
        raise NoisyIOHError(unknown("axis", axis, known))
    if not (duels := duels_of(groups, axis, *options)):
        raise NoisyIOHError(
            f"no two settings differ in {axis} alone, so there is nothing to compare"
        )
    return duels


def _factor(duels: list[Duel], side: int) -> tuple[float, bool]:
    """The median over this side's wins, and whether it is only a lower bound."""
    won = [duel for duel in duels if duel.winner == side and not math.isnan(duel.factor)]
    if not won:
        return math.nan, False
    least = float(np.median([duel.factor for duel in won]))
    return least, bool(np.median([math.inf if it.censored else it.factor for it in won]) > least)


def tally(duels: list[Duel], by: Callable[[Duel], dict[str, Any]]) -> list[dict[str, Any]]:
    """A row for each pair of values, and for each result of `by`."""
    parts: dict[tuple[tuple[str, Any], ...], list[Duel]] = defaultdict(list)
    for duel in sorted(duels, key=lambda duel: list(map(order_of, duel.values))):
        parts[*by(duel).items(), *zip("ab", duel.values, strict=True)].append(duel)
    rows = []
    for key, own in parts.items():
        wins, losses, draws = (sum(it.winner == side for it in own) for side in (0, 1, None))
        rows.append(
            dict(key)
            | {"comparisons": len(own), "wins": wins, "losses": losses, "draws": draws}
            | dict(zip(("win_factor", "win_censored"), _factor(own, 0), strict=True))
            | dict(zip(("loss_factor", "loss_censored"), _factor(own, 1), strict=True))
            | {"unconfirmed": sum(bool(unconfirmed_of([it])) for it in own)}
            | {"measure": ", ".join(dict.fromkeys(it.measure for it in own))}
        )
    return rows


def unconfirmed_of(duels: list[Duel]) -> list[Group]:
    to_rule = (
        it for duel in duels if duel.measure in ("evaluations", "iterations") for it in duel.groups
    )
    return list({id(group): group for group in to_rule if group.unconfirmed}.values())


def compare(
    groups: list[Group], axis: str, by: Sequence[str], unit: str, alpha: float
) -> pd.DataFrame:
    def keys(duel: Duel) -> dict[str, Any]:
        a, b = duel.groups
        known = b.scenario.specs | b.parameters | a.scenario.specs | a.parameters
        known |= {"problem": a.problem, "n": a.n}
        return {name: known.get(name) for name in by}

    duels = checked_duels(groups, axis, unit, alpha)
    columns = dict.fromkeys(["problem", "n", *KINDS, *(it for g in groups for it in g.parameters)])
    columns = {it: None for it in columns if axis not in (it, it.partition("_")[0])}
    for stray in set(by) - columns.keys():
        raise NoisyIOHError(unknown("value of by", stray, columns))
    duels.sort(key=lambda duel: [(it is None, *order_of(it or 0)) for it in keys(duel).values()])
    return pd.DataFrame(tally(duels, keys)).assign(test=TEST, correction=CORRECTION, alpha=alpha)
