"""Wins, losses and draws along one axis, all else being equal."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import NoisyIOHError, unknown
from ...logfiles.keys import Part
from ...logfiles.plan import OPERATOR_KINDS
from ...specs.labels import natural_order
from ...specs.parameters import expressions_of
from .groups import UNITS, Group
from .measures import estimate_of
from .names import PLAINEST, grid_name
from .significance import holm, mann_whitney
from .sweeps import can_vanish, with_sources, without
from .yardstick import DOMINANCE, FIRST_HIT, have_equal_budgets, strata, yardstick

ALPHA = 0.05
TEST, CORRECTION = "Mann-Whitney", "Holm"
Value = str | float


class _Side(NamedTuple):
    value: Value
    group: Group
    rest: dict[str, Part | None]  # a part that only one side has is no difference

    @property
    def conditions(self) -> list[object]:
        return [self.group.limits, self.group.key.target, self.group.key.stop]


@dataclass(eq=False)
class Comparison:
    """Two settings that differ along the axis."""

    values: tuple[Value, Value]
    groups: tuple[Group, Group]
    shared: dict[str, Part | None]
    measure: str
    obstacle: str | None  # why they cannot be compared
    caveat: str | None = None  # what the comparison could not see
    p: float = math.nan
    ahead: int = 0  # the side, 0 or 1
    factor: float = math.nan  # the other's median runtime over that of the one ahead
    censored: bool = False  # then the factor is a lower bound
    winner: int | None = None


def _sides_by_name(groups: list[Group]) -> Iterator[_Side]:
    """Grids may differ in anything, so their settings agree only in what varies within a grid."""

    def topics(group: Group) -> dict[str, Part | None]:
        found: dict[str, Part | None] = {it.kind: Part(it.kind, it.name) for it in group.key.parts}
        return found | {
            it: Part(it, text) for it, text in expressions_of(group.scenario.specs).items()
        }

    named = {group: (grid_name(group), topics(group)) for group in groups if group.key.title}
    seen = {(name, *item) for name, own in named.values() for item in own.items()}
    varying = {topic for (_, topic), count in Counter(it[:2] for it in seen).items() if count > 1}
    for group, (name, own) in named.items():
        yield _Side(name, group, {topic: own[topic] for topic in own if topic in varying})


def _sides(groups: list[Group], axis: str) -> Iterator[_Side]:
    if axis == "name":
        yield from _sides_by_name(groups)
        return
    swept = (it for it in groups if axis in it.parameters and can_vanish(it))
    noises = dict.fromkeys(it.part("noise").changed([axis]) for it in swept)
    for group in groups:
        key = without(group, with_sources(group, [axis]))[1]
        rest: dict[str, Part | None] = {part.kind: part for part in key.parts}
        if not key.ours:
            rest["optimizer"] = Part("optimizer", key.name)
        elif axis == "reevaluation":  # an algorithm without parents has none, unless it resamples
            rest.setdefault(axis, Part(axis, "never"))
        else:
            policy = key.part("reevaluation")
            rest["samples"] = policy if policy and policy.name == "resample" else None
        if axis == "algorithm":
            yield _Side(group.series, group, {})
        elif axis in group.parameters:
            yield _Side(group.parameters[axis], group, rest)
        elif axis.startswith("noise_") and group.is_noiseless:
            # It stands at 0 in each sweep of a noise that vanishes there.
            for noise in noises:
                yield _Side(0.0, group, rest | {"noise": noise})
        elif axis in rest:
            yield _Side(str(rest.pop(axis)), group, rest)


def order_of(value: Value) -> tuple[object, ...]:
    """A sort key that puts the plainest value of an axis first."""
    return value not in PLAINEST, natural_order(value) if isinstance(value, str) else value


def values_of(groups: list[Group], axis: str) -> list[Value]:
    return sorted({side.value for side in _sides(groups, axis)}, key=order_of)


def _pairs(sides: list[_Side]) -> Iterator[tuple[_Side, _Side]]:
    """A setting that was run under several conditions meets the rival with the same ones, or else
    the one with the same budgets and target, or else all."""
    by_parts: dict[object, list[tuple[_Side, _Side]]] = defaultdict(list)
    for a, b in itertools.combinations(sides, 2):
        if a.value != b.value and all(b.rest.get(it, part) == part for it, part in a.rest.items()):
            by_parts[a.value, b.value, *a.rest.values(), *b.rest.values()].append((a, b))
    for pairs in by_parts.values():
        met: set[Group] = set()
        for alike in (3, 2, 0):
            free = [(a, b) for a, b in pairs if met.isdisjoint((a.group, b.group))]
            for a, b in free:
                if a.conditions[:alike] == b.conditions[:alike]:
                    met |= {a.group, b.group}
                    yield a, b


def _compared(a: _Side, b: _Side, unit: str) -> Comparison:
    groups = a.group, b.group
    judge = yardstick(groups, unit)
    obstacle = judge.obstacle(*groups)
    found = Comparison((a.value, b.value), groups, a.rest | b.rest, judge.measure, obstacle)
    if obstacle:
        return found
    found.p, effect = mann_whitney(*judge.costs(*groups), strata(*groups), constants_too=True)
    found.ahead = int(effect > 0.5)
    if math.isnan(effect):
        found.caveat = "no run succeeded within the shorter budget, which counts as a draw"
    elif not have_equal_budgets(*groups, unit):
        found.caveat = (
            f"the budgets differ in {unit}, so runs count only up to the shortest failure"
        )
    if (runtime := FIRST_HIT if judge.measure == DOMINANCE else judge.measure) in a.group.runtimes:
        medians = [estimate_of(group.runtimes[runtime], "median") for group in groups]
        fast, slow = medians[found.ahead], medians[1 - found.ahead]
        if not fast.censored and slow.value >= fast.value > 0:
            found.factor, found.censored = slow.value / fast.value, slow.censored
    return found


def comparisons_of(
    groups: list[Group], axis: str, unit: str = "evaluations", alpha: float = ALPHA
) -> list[Comparison]:
    """All comparisons along the axis, decided after Holm's correction over all of them."""
    rivals: dict[object, list[_Side]] = {(it.problem, it.n): [] for it in groups}
    sides = list(_sides(groups, axis))
    # Named grids come in the order of their file.
    ranks = {it.value: it.group.grid for it in sides[::-1]} if axis == "name" else {}
    for side in sorted(sides, key=lambda it: (ranks.get(it.value, 0), order_of(it.value))):
        rivals[side.group.problem, side.group.n].append(side)
    found = [_compared(*pair, unit) for own in rivals.values() for pair in _pairs(own)]
    for comparison, p in zip(found, holm(np.array([it.p for it in found])), strict=True):
        comparison.winner = comparison.ahead if p < alpha else None
    return found


def checked_comparisons(groups: list[Group], axis: str, *options: Any) -> list[Comparison]:
    """The comparisons along an axis that a user named. It is an error if there are none."""
    columns = (it for group in groups for it in group.parameters if not it.startswith("problem_"))
    if axis not in (known := dict.fromkeys(["algorithm", "name", *OPERATOR_KINDS, *columns])):
        raise NoisyIOHError(unknown("axis", axis, known))
    if axis == "name" and not any(group.key.title for group in groups):
        raise NoisyIOHError(
            "no grid has a name; give the report an experiment file that names some"
        )
    if not (found := comparisons_of(groups, axis, *options)):
        raise NoisyIOHError(
            f"no two settings differ in {axis} alone, so there is nothing to compare"
        )
    return found


def groups_in(comparisons: list[Comparison]) -> list[Group]:
    return list(dict.fromkeys(group for it in comparisons for group in it.groups))


def unconfirmed_in(comparisons: list[Comparison]) -> list[Group]:
    to_rule = [it for it in comparisons if it.measure in UNITS and not it.obstacle]
    return [group for group in groups_in(to_rule) if group.unconfirmed]


def _factor(comparisons: list[Comparison], side: int) -> tuple[float, bool]:
    """The median over this side's wins, and whether it is only a lower bound."""
    won = [it for it in comparisons if it.winner == side and not math.isnan(it.factor)]
    if not won:
        return math.nan, False
    least = float(np.median([it.factor for it in won]))
    return least, bool(np.median([math.inf if it.censored else it.factor for it in won]) > least)


def scores(
    comparisons: list[Comparison], by: Callable[[Comparison], dict[str, Any]] = lambda _: {}
) -> list[dict[str, Any]]:
    """A row for each pair of values, and for each result of `by`."""
    parts: dict[tuple[tuple[str, Any], ...], list[Comparison]] = defaultdict(list)
    for it in sorted(comparisons, key=lambda it: list(map(order_of, it.values))):
        parts[*by(it).items(), *zip("ab", it.values, strict=True)].append(it)
    rows = []
    for key, own in parts.items():
        made = [it for it in own if not it.obstacle]
        wins, losses, draws = (sum(it.winner == side for it in made) for side in (0, 1, None))
        rows.append(
            dict(key)
            | {"comparisons": len(made), "wins": wins, "losses": losses, "draws": draws}
            | dict(zip(("win_factor", "win_censored"), _factor(made, 0), strict=True))
            | dict(zip(("loss_factor", "loss_censored"), _factor(made, 1), strict=True))
            | {"unconfirmed": sum(bool(unconfirmed_in([it])) for it in made)}
            | {"measure": ", ".join(dict.fromkeys(it.measure for it in own))}
            | {"not_comparable": len(own) - len(made)}
            | {"reason": "; ".join(dict.fromkeys(it.obstacle for it in own if it.obstacle))}
        )
    return rows


def score_table(
    comparisons: list[Comparison], axis: str, by: Sequence[str], alpha: float
) -> pd.DataFrame:
    """The table of `Report.compare`."""

    def keys(comparison: Comparison) -> dict[str, Any]:
        a, b = comparison.groups
        known = b.scenario.specs | b.parameters | a.scenario.specs | a.parameters
        known |= {"problem": a.problem, "n": a.n, "name": grid_name(a)}
        return {name: known.get(name) for name in by}

    parameters = (it for group in groups_in(comparisons) for it in group.parameters)
    columns = dict.fromkeys(["problem", "n", "name", *OPERATOR_KINDS, *parameters])
    columns = {it: None for it in columns if axis not in (it, it.partition("_")[0])}
    for stray in set(by) - columns.keys():
        raise NoisyIOHError(unknown("value of by", stray, columns))
    table = scores(comparisons, keys)
    table.sort(key=lambda row: [(row[it] is None, *order_of(row[it] or 0)) for it in by])
    return pd.DataFrame(table).assign(test=TEST, correction=CORRECTION, alpha=alpha)
