"""The comparisons in words, and as the points of the figure `wins`."""

import math

from ...core.errors import NoisyIOHError
from . import captions
from .chart import Chart, Key, Look, Panel, Request, Scale, tidy
from .comparison import (
    ALPHA,
    CORRECTION,
    TEST,
    Duel,
    Value,
    checked_duels,
    order_of,
    tally,
    unconfirmed_of,
)
from .groups import Group
from .legend import short_names
from .names import KINDS, Facets, Names, listed
from .predictions import Predictions

_MEASURES = {
    "evaluations": "evaluations until success",
    "iterations": "iterations until success",
    "first_hit": "evaluations until the target is evaluated",
    "final_true": "the final true fitness",
    "best_true": "the best true fitness, where the optimum is unknown",
}
_MOST_PANELS = 3


def value_names(duels: list[Duel], axis: str, names: Names) -> dict[Value, str]:
    groups = {
        value: it for duel in duels for value, it in zip(duel.values, duel.groups, strict=True)
    }

    def facets(value: Value, group: Group) -> Facets:
        if not isinstance(value, str):
            return {axis: f"{names.parameter(axis, groups.values())[1]} = {value:.4g}"}
        if value == group.series:
            return names.facets(group)
        if axis not in group.scenario.specs:
            return {axis: "without resampling"}
        return names.of_kind(group, axis)

    own = [facets(value, group) for value, group in groups.items()]
    labels, _ = short_names(own, [axis])
    is_clear = all(labels) and len(set(labels)) == len(labels)
    return dict(zip(groups, labels if is_clear else map(str, groups), strict=True))


def winning(name: str) -> str:
    return f"better {name}" if name.startswith(("with ", "without ")) else f"{name} wins"


def method_text(duels: list[Duel]) -> str:
    measures = listed(
        (_MEASURES[it] for it in _MEASURES if any(d.measure == it for d in duels)), "or by"
    )
    correction = f", after {CORRECTION}'s correction over all {len(duels):,}" * (len(duels) > 1)
    return (
        f"A comparison is of two settings that differ in nothing else, by {measures}. A win needs "
        f"p < {ALPHA} in the two-sided {TEST} test{correction}. A draw is no proof of equality."
    )


def caveats_of(duels: list[Duel]) -> list[str]:
    groups = [group for duel in duels for group in duel.groups]
    return captions.unconfirmed_text(unconfirmed_of(duels)) + captions.problem_caveats(groups)


def other_kinds(duels: list[Duel], axis: str) -> list[str]:
    """Those that vary between the comparisons, from the most values to the fewest."""
    counts = {
        kind: len({duel.groups[0].scenario.specs.get(kind) for duel in duels})
        for kind in KINDS
        if axis != "algorithm" and not axis.startswith(kind)
        if all(it.scenario.ours and kind in it.scenario.specs for d in duels for it in d.groups)
    }
    return sorted((kind for kind in counts if counts[kind] > 1), key=lambda kind: -counts[kind])


def wins(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    """A bar for each value of what varies most besides, and a panel for the rest."""

    def named(kinds: list[str]) -> dict[int, str]:
        facets = [
            {
                topic: text
                for it in kinds
                for topic, text in names.of_kind(duel.groups[0], it).items()
            }
            for duel in duels
        ]
        return dict(zip(map(id, duels), short_names(facets)[0], strict=True))

    if not request.x:
        raise NoisyIOHError("wins needs the axis to compare along as x, such as reevaluation")
    duels = checked_duels(groups, request.x, request.unit or "evaluations")
    sides, kinds = value_names(duels, request.x, names), other_kinds(duels, request.x)
    rows, panels = named(kinds[:1]), named(kinds[1:])
    if len(sides) > 2:
        rows = {id(it): " against ".join(map(sides.__getitem__, it.values)) for it in duels}
    elif not kinds:
        rows = {id(duel): names.problem(duel.groups[0]) for duel in duels}
    if len(set(panels.values())) > _MOST_PANELS:
        panels = dict.fromkeys(panels, "")
    for kind in kinds[::-1]:
        duels.sort(key=lambda duel: order_of(duel.groups[0].scenario.specs[kind]))
    a, b = (
        map(sides.__getitem__, duels[0].values) if len(sides) == 2 else ("the first", "the second")
    )
    outcomes = {"wins": winning(a), "draws": "draw", "losses": winning(b)}
    unit = "share of the comparisons"
    points = tidy([
        {"problem": "", "series": {"wins": row["a"], "losses": row["b"]}.get(outcome, "draw")}
        | {"label": label, "panel": row["panel"], "n": math.nan, "x": row["x"]}
        | {"value": row[outcome] / row["comparisons"], "count": row[outcome], "unit": unit}
        for row in tally(duels, lambda duel: {"x": rows[id(duel)], "panel": panels[id(duel)]})
        for outcome, label in outcomes.items()
    ])  # fmt: skip
    looks = dict(zip(outcomes.values(), (Look(0, 0), Look(7, 0), Look(1, 0)), strict=True))
    problems = len({duel.groups[0].problem for duel in duels})
    where = f"on {problems} problems" if problems > 1 else f"on {names.problem(duels[0].groups[0])}"
    return Chart(
        "bars",
        points,
        dict.fromkeys(points["panel"], Panel(Scale(""), Scale(unit, "share"))),
        looks,
        [Key(label, look) for label, look in looks.items()],
        f"Who wins how often, {where}",
        f"Who wins how often, {where}. The numbers count comparisons. {method_text(duels)}",
        caveats_of(duels),
    )
