"""The comparisons in words, and as the points of the figure `wins`."""

import math
from collections import Counter

from ...core.errors import NoisyIOHError
from ...core.notes import Note
from ...logfiles.plan import OPERATOR_KINDS
from ..options import Request
from . import captions
from .chart import Caption, Chart, LegendEntry, Look, Panel, Scale, tidy
from .comparison import (
    ALPHA,
    CORRECTION,
    TEST,
    Comparison,
    Value,
    checked_comparisons,
    groups_in,
    order_of,
    scores,
    unconfirmed_in,
)
from .groups import Group
from .legend import algorithms_of
from .names import Facets, Names, counted, short_names
from .predictions import Predictions
from .sweeps import Point
from .yardstick import BEST, DOMINANCE, FINAL, FIRST_HIT, strata

NO_RIVAL = "as no other setting differs from them in this alone"
_MEASURES = {
    "evaluations": "evaluations until success",
    "iterations": "iterations until success",
    FIRST_HIT: "evaluations until the target is evaluated",
    FINAL: "the final true fitness",
    BEST: "the best true fitness",
    DOMINANCE: "evaluations until the target is evaluated and, among the runs that miss it, by the "
    "best true fitness at equal effort",
}
_PAIRS = {
    "algorithm": "two algorithms",
    "name": "two settings of different grids that agree in all that varies within a grid",
}
_MOST_PANELS = 3


def value_names(comparisons: list[Comparison], axis: str, names: Names) -> dict[Value, str]:
    """The name of each value of the axis."""
    sides = [side for it in comparisons for side in zip(it.values, it.groups, strict=True)]
    # A setting that has the part names a value better than one that lacks it.
    groups = dict(sides) | {value: group for value, group in sides if group.key.part(axis)}

    def facets(value: Value, group: Group) -> Facets:
        if not isinstance(value, str):
            return {axis: f"{names.parameter(axis, groups.values())[1]} = {value:.4g}"}
        if axis == "algorithm":
            return names.facets(Point(group, group, group.problem, group.key))
        if axis == "name" or not group.key.ours:
            return {axis: names.given(value) or value}
        return names.of_kind(group, axis) if group.key.part(axis) else {axis: "without resampling"}

    labels, _ = short_names([facets(value, group) for value, group in groups.items()], [axis])
    is_clear = all(labels) and len(set(labels)) == len(labels)
    return dict(zip(groups, labels if is_clear else map(str, groups), strict=True))


def winning(name: str) -> str:
    return f"better {name}" if name.startswith(("with ", "without ")) else f"{name} wins"


def method(comparisons: list[Comparison], axis: str) -> list[str]:
    """The sentences that say how these comparisons were made."""
    if not (made := [it for it in comparisons if not it.obstacle]):
        return []
    measures = [text for name, text in _MEASURES.items() if any(it.measure == name for it in made)]
    pair = _PAIRS.get(axis, "two settings that differ in nothing else")
    tests = sum(not math.isnan(it.p) for it in made)
    correction = f", after {CORRECTION}'s correction over {tests:,} tests" if tests > 1 else ""
    texts = [
        f"A comparison is of {pair}, by {'; or by '.join(measures)}.",
        f"A win needs p < {ALPHA} in the two-sided {TEST} test{correction}.",
        "A draw is no proof of equality.",
        *caveats(made),
    ]
    if any(strata(*it.groups) for it in made):
        texts.insert(1, "Runs on random instances are ranked within each instance.")
    return texts


def caveats(comparisons: list[Comparison]) -> list[str]:
    counts = Counter(it.caveat for it in comparisons if it.caveat)
    return [f"In {counted(count, 'comparison')}, {caveat}." for caveat, count in counts.items()]


def not_comparable(comparisons: list[Comparison]) -> list[Note]:
    reasons = Counter(it.obstacle for it in comparisons if it.obstacle)
    return [
        Note("not comparable", f"{counted(count, 'pair')} of settings cannot be compared: {why}.")
        for why, count in reasons.items()
    ]


def notes_on(comparisons: list[Comparison]) -> list[Note]:
    doubts = captions.unconfirmed(unconfirmed_in(comparisons))
    return not_comparable(comparisons) + doubts + captions.on_problems(groups_in(comparisons))


def other_kinds(comparisons: list[Comparison], axis: str) -> list[str]:
    """The kinds that vary between the comparisons, from the most values to the fewest."""
    counts = {
        kind: len({it.groups[0].part(kind) for it in comparisons})
        for kind in OPERATOR_KINDS
        if axis != "algorithm" and not axis.startswith(kind)
        if all(it.groups[0].key.part(kind) == it.groups[1].key.part(kind) for it in comparisons)
        if all(it.key.ours and it.key.part(kind) for it in groups_in(comparisons))
    }
    return sorted((kind for kind in counts if counts[kind] > 1), key=lambda kind: -counts[kind])


def wins(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    """The chart has a bar for each value of what varies most besides, and panels for the rest."""

    def named(kinds: list[str]) -> dict[Comparison, str]:
        facets = [Facets() for _ in found]
        for kind in kinds:
            for own, it in zip(facets, found, strict=True):
                own |= names.of_kind(it.groups[0], kind)
        return dict(zip(found, short_names(facets)[0], strict=True))

    if not request.x:
        raise NoisyIOHError("wins needs the axis to compare along as x, such as reevaluation")
    found = checked_comparisons(groups, request.x, request.unit or "evaluations")
    sides, kinds = value_names(found, request.x, names), other_kinds(found, request.x)
    rows, panels = named(kinds[:1]), named(kinds[1:])
    if len(sides) > 2:
        rows = {it: " against ".join(map(sides.__getitem__, it.values)) for it in found}
    elif not kinds:
        rows = {it: names.problem(it.groups[0]) for it in found}
    if len(set(panels.values())) > _MOST_PANELS:
        panels = dict.fromkeys(panels, "")
    for kind in kinds[::-1]:
        found.sort(key=lambda it: order_of(it.groups[0].scenario.specs[kind]))
    a, b = (
        ("the first", "the second") if len(sides) > 2 else map(sides.__getitem__, found[0].values)
    )
    outcomes = {"wins": winning(a), "draws": "draw", "losses": winning(b)}
    if any(it.obstacle for it in found):
        outcomes["not_comparable"] = "not comparable"
    unit = "share of the comparisons"
    points = tidy([
        {"problem": "", "series": {"wins": row["a"], "losses": row["b"]}.get(outcome, label)}
        | {"label": label, "panel": row["panel"], "n": math.nan, "x": row["x"]}
        | {"value": row[outcome] / (row["comparisons"] + row["not_comparable"])}
        | {"count": row[outcome], "unit": unit}
        for row in scores(found, lambda it: {"x": rows[it], "panel": panels[it]})
        for outcome, label in outcomes.items()
    ])  # fmt: skip
    looks = {label: Look(it, 0) for label, it in zip(outcomes.values(), (0, 7, 1, 6), strict=False)}
    shown = groups_in(found)
    problems = list(dict.fromkeys(map(names.problem, shown)))
    title = f"Who wins how often, on {f'{len(problems)} problems' if problems[1:] else problems[0]}"
    content = [f"{title}. The numbers count comparisons.", *method(found, request.x)]
    return Chart(
        "bars", points, dict.fromkeys(points["panel"], Panel(Scale(""), Scale(unit, "share"))),
        looks, [LegendEntry(label, look) for label, look in looks.items()], title,
        Caption(content, [], [f"Algorithms: {'; '.join(algorithms_of(shown, names))}."]),
        shown, notes_on(found),
    )  # fmt: skip
