"""The points of a measure against n, the problem, a parameter, or two parameters."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...core.errors import NoisyIOHError
from ...core.notes import Note
from ...specs.expressions import links_in
from ..options import Request
from . import captions
from .chart import Caption, Chart, Layout, Panel, Scale, tidy
from .groups import Group
from .legend import Placed, arrange, in_order, problem_names
from .measures import EXPECTED_RUNTIME, MEASURES, Estimate, Measure, divisor_of, spread_of, success
from .names import Names, sentence
from .predictions import Predictions
from .sweeps import Point, noise_rate, place, steps_of, swept
from .targets import BEST_SEEN, OPTIMUM

SIZE = Scale("problem size n", "size", symbol="n")
_OF_FITNESS = ("fitness", "held")


def _usual_divisor(name: str, groups: list[Group]) -> str | None:
    """The noise-free order of growth where it is well known, or the best fitness."""
    problem, *others = {group.problem for group in groups}
    if others or name == "success":
        return None
    if name in _OF_FITNESS:
        if problem in ("LeadingOnes", "OneMax"):
            return "n"
        is_known = all(it.target.kind == OPTIMUM and it.target.value > 0 for it in groups)
        return OPTIMUM if is_known else None
    if problem.startswith("LeadingOnes"):
        return "n^2"
    is_easy = problem in ("OneMax", "Linear") or problem.startswith("OneMaxDummy")
    return "n*ln(n)" if is_easy and min(it.n for it in groups) > 1 else None


def _axes(request: Request, groups: list[Group]) -> list[tuple[str, ...]]:
    """What the panels are drawn along. Only `success` can have different ones, as q and sigma."""
    if request.x:
        return [request.along]
    if request.name == "success":
        rates = dict.fromkeys(filter(None, map(noise_rate, groups)))
        if varying := [(rate,) for rate in rates if steps_of(groups, rate) > 1]:
            return list(varying)
    if len({group.n for group in groups}) == 1:
        own = [it for it, steps in swept(groups).items() if steps > 2]
        return [tuple(own[:1])]
    return [()]


def against(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    """The chart of a measure against n, the problem, or one or two parameters."""
    axes = _axes(request, groups)
    points = [point for along in axes for point in place(groups, along)]
    placed = {point.group for point in points}
    groups, along = [group for group in groups if group in placed], axes[0]
    layout: Layout = "map" if request.y else "lines"
    of_size = "n" if along or request.x in (None, "problem") else str(request.x)
    is_alone = not along and of_size == "n" and len({group.n for group in groups}) == 1
    if request.x == "problem" or is_alone:
        layout = "rows"
    if request.per is None and request.x is None and not along and layout == "lines":
        request = replace(request, per=_usual_divisor(request.name, groups))
    measure = MEASURES[request.name](request, groups, predict, names)
    suffix, divisor = divisor_of(request.per)
    scale = measure.scale._replace(label=measure.scale.label + suffix)
    if layout == "map":
        request = replace(request, most_lines=math.inf)  # each line then becomes a panel
        if request.name in _OF_FITNESS and len({it.scenario.maximize for it in groups}) > 1:
            raise NoisyIOHError("one heat map cannot hold both directions; choose a problem")
    on_axis = ["problem"] if request.x == "problem" else [] if along else ["n"]
    arranged = arrange(points, request, names, on_axis, measure.stop_of)
    scales = {
        it: Scale(label, "parameter", symbol=symbol)
        for own in [*axes, [of_size]]
        for it in own
        for label, symbol in [names.parameter(it, groups)]
    } | {"n": SIZE}
    rows: list[dict[str, Any]] = []
    panels, problems = {}, problem_names(points, names)
    for point, label, panel in arranged.placed:
        x = scales[point.along[0] if along else of_size]
        if len(axes) > 1:
            panel = ", ".join(filter(None, (panel, x.label)))
        elif layout == "map":
            panel = label if len(arranged.looks) > 1 else ""
        if request.name in _OF_FITNESS:
            scale = scale._replace(lower_is_better=not point.group.scenario.maximize)
        panels[panel] = point, Panel(x, scale, scales.get(request.y or ""))
        estimate = measure.of(point.group).per(divisor(point.group))
        row = _row(Placed(point, label, panel), measure, estimate) | {"unit": scale.label}
        if request.x == "problem":
            row["x"] = problems[point.problem]
        elif along:
            row |= dict(zip("xy"[: len(along)], point.values or [math.nan], strict=False))
            row |= {"parameter": point.along[0], "baseline": point.is_baseline}
        else:
            row["x"] = point.group.value_of(of_size)
        rows.append(row | curves_at(point, request, divisor))
    table, notes = tidy(rows), arranged.notes + _notes(measure, groups)
    drawn = [(it.point.group, row) for it, row in zip(arranged.placed, rows, strict=True)]
    covered = [
        row
        for group, row in drawn
        if request.exact and measure.has_theory and predict(group).is_covered
    ]
    if len({math.isnan(row["exact"]) for row in covered}) > 1:
        notes.append(captions.TOO_SLOW)
    subject = measure.subject + suffix.replace(" / ", ", divided by ", 1)
    content = [f"{sentence(subject)}, from {captions.runs_text(groups)} of each setting."]
    arrow = captions.ARROWS[request.statistic or "mean"]
    reading = [f"Bars are {measure.bars}."] if measure.bars and table["low"].notna().any() else []
    reading += captions.marks(table, arrow)
    if layout == "map":
        reading = ["Brighter is better."]
        reading += [arrow.replace("An arrow", "A triangle")] if table["censored"].any() else []
    return Chart(
        layout, table, in_order(panels), arranged.looks, arranged.legend, arranged.heading(subject),
        Caption(content + measure.remarks, reading, arranged.setting()),
        [group for group, row in drawn if not math.isnan(row["value"])], notes,
        rows="x" if request.x == "problem" else "label", spread=spread_of(request),
        named=arranged.named,
    )  # fmt: skip


def curves_at(
    point: Point, request: Request, divisor: Callable[[Group], float]
) -> dict[str, float]:
    """The user's curves at this point. One is NaN if the setting lacks one of its parameters."""
    group, values = point.group, {}
    at_zero = dict.fromkeys(point.hidden, 0.0)  # for no noise, in a sweep of some noise
    known = {*group.parameters, *at_zero}
    for name, expression in (request.curves or {}).items():
        is_known = not point.is_baseline and set(links_in(expression)) <= known
        value = group.value_of(expression, at_zero) if is_known else math.nan
        values[f"curve_{name}"] = value / divisor(group)
    return values


def _row(placed: Placed, measure: Measure, estimate: Estimate) -> dict[str, Any]:
    group = placed.point.group
    return (
        placed.columns
        | {"x": group.n}
        | dict(zip(estimate._fields, estimate, strict=True))
        | {"unconfirmed": measure.is_unconfirmed(group), "runs": len(group.runs)}
        | {"successes": int(measure.runs_of(group).finished.sum())}
    )


def _notes(measure: Measure, groups: list[Group], star: str = "") -> list[Note]:
    notes = captions.unconfirmed(filter(measure.is_unconfirmed, groups), " (boxed points)")
    if measure.stop_of:
        notes += captions.best_seen(groups, star)
    return notes + captions.on_problems(groups)


def overview(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    """Success and ERT on all problems, each at its largest size."""
    groups, request = largest_sizes(groups), replace(request, patience=-1, most_lines=0)
    rate, points = success(request, groups, predict, names), place(groups)
    arranged = arrange(points, request, names, ["problem", "n"], rate.stop_of)
    titles, order = problem_names(points, names), list(dict.fromkeys(it.problem for it in groups))
    if len({group.n for group in groups}) > 1:
        titles = {it.problem: f"{titles[it.problem]}, n = {it.n}" for it in groups}
    starred = {group.problem for group in groups if group.target.kind == BEST_SEEN}
    starred = starred if len(starred) < len(order) else set()
    titles |= {problem: f"{titles[problem]} *" for problem in starred}
    rows = []
    for measure in (rate, EXPECTED_RUNTIME):
        for point, label, _ in sorted(arranged.placed, key=lambda it: order.index(it[0].problem)):
            group, unit = point.group, measure.scale.label
            is_void = measure is rate and rate.has_theory and group.target.kind == BEST_SEEN
            estimate = Estimate() if is_void else measure.of(group)
            row = _row(Placed(point, label, unit), measure, estimate)
            rows.append(row | {"x": titles[group.problem], "unit": unit})
    content = [
        f"The {rate.subject}, and the expected running time (ERT), from "
        f"{captions.runs_text(groups)} of each setting at each problem's largest size.",
        "The ERT is all evaluations spent, divided by the runs that evaluated the target, so a "
        "lower one is better.",
    ]
    reading = ["Bars are 95% intervals. There is no ERT where no run evaluated the target."]
    panels = {it.label: Panel(Scale("problem"), it) for it in (rate.scale, EXPECTED_RUNTIME.scale)}
    return Chart(
        "rows", tidy(rows), panels, arranged.looks, arranged.legend,
        arranged.heading("success rate and expected running time on each problem"),
        Caption(content, reading, arranged.setting()), groups,
        arranged.notes + _notes(rate, groups, "* " if starred else "")
        + captions.never_evaluated(groups),
    )  # fmt: skip


def largest_sizes(groups: list[Group]) -> list[Group]:
    """The groups at each problem's largest size."""
    largest = {group.problem: group.n for group in sorted(groups, key=lambda group: group.n)}
    return [group for group in groups if group.n == largest[group.problem]]
