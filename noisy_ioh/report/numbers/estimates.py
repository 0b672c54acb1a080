"""The points of a measure against n, the problem, a parameter, or two parameters."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...core.errors import NoisyIOHError
from ...specs import expressions
from . import captions, measures
from .chart import Chart, Layout, Panel, Request, Scale, tidy
from .groups import BEST_SEEN, OPTIMUM, Group
from .legend import arrange, in_order, key_columns
from .measures import MEASURES, Estimate, Measure
from .names import Names, formula, sentence
from .predictions import Predictions
from .sweeps import Spot, noise_rate, place, steps_of, swept

SIZE = Scale("problem size n", "size", symbol="n")
Divisor = tuple[str, Callable[[Group], float]]  # what the axis label gains, and its value
_WHOLE: Divisor = "", lambda group: 1


def divisor_of(per: str | float | None) -> Divisor:
    def value(group: Group) -> float:
        if (divisor := expressions.evaluate(text, group.n)) <= 0:
            raise NoisyIOHError(f"per must be above 0, but {text} is {divisor:g} at n={group.n}")
        return divisor

    if per is None or (text := expressions.canonical(per)) == "1":
        return _WHOLE
    shown = formula(text).replace("\u00b7ln(n)", " ln n")
    return f" / ({shown})" if set(shown) & set(" +-/\u00b7") else f" / {shown}", value


def _usual_divisor(name: str, groups: list[Group]) -> Divisor:
    """The noise-free order of growth where it is well known, or the best fitness."""
    problem, *others = {group.problem for group in groups}
    if others or name == "success":
        return _WHOLE
    if name in ("fitness", "held"):
        if problem in ("LeadingOnes", "OneMax"):
            return divisor_of("n")
        known = all(group.target_kind == OPTIMUM and group.target > 0 for group in groups)
        return (" / optimum", lambda group: group.target) if known else _WHOLE
    if problem.startswith("LeadingOnes"):
        return divisor_of("n^2")
    is_easy = problem in ("OneMax", "Linear") or problem.startswith("OneMaxDummy")
    return divisor_of("n*ln(n)") if is_easy and min(it.n for it in groups) > 1 else _WHOLE


def _parameters(request: Request, groups: list[Group]) -> list[tuple[str, ...]]:
    """What the panels are drawn along. Only `success` can have different ones, as q and sigma."""
    if request.x:
        return [
            () if request.x in ("n", "problem") else tuple(filter(None, (request.x, request.y)))
        ]
    if request.name == "success":
        rates = dict.fromkeys(filter(None, map(noise_rate, groups)))
        if varying := [(rate,) for rate in rates if steps_of(groups, rate) > 1]:
            return list(varying)
    if len({group.n for group in groups}) == 1:
        own = [it for it, steps in swept(groups).items() if steps > 2]
        return [tuple(own[:1])]
    return [()]


def against(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    by_axis = {along: place(groups, along) for along in _parameters(request, groups)}
    spots = [spot for own in by_axis.values() for spot in own]
    groups = list({id(spot.group): spot.group for spot in spots}.values())
    measure = MEASURES[request.name](request, groups, predict)
    along, sizes = next(iter(by_axis)), {group.n for group in groups}
    layout: Layout = "map" if request.y else "lines"
    if request.x == "problem" or not (along or len(sizes) > 1):
        layout = "rows"
    suffix, divisor = divisor_of(request.per)
    if request.per is None and request.x is None and not along and layout == "lines":
        suffix, divisor = _usual_divisor(request.name, groups)
    scale = measure.scale._replace(label=measure.scale.label + suffix)
    on_axis = ["problem"] if request.x == "problem" else [] if along else ["n"]
    if layout == "map":
        request = replace(request, most_lines=math.inf)  # each line then becomes a panel
    arranged = arrange(spots, request, names, on_axis, measure.stop_of)
    scales = {
        it: Scale(label, "parameter", symbol=symbol)
        for own in by_axis
        for it in own
        for label, symbol in [names.parameter(it, groups)]
    }
    rows: list[dict[str, Any]] = []
    panels = {}
    for spot, label, panel in arranged.spots:
        x = scales[spot.along[0]] if along else SIZE
        if len(by_axis) > 1:
            panel = ", ".join(filter(None, (panel, x.label)))
        elif layout == "map":
            panel = label if len(arranged.looks) > 1 else ""
        panels[panel] = spot, Panel(x, scale, scales.get(request.y or ""))
        estimate = measure.of(spot.group).per(divisor(spot.group))
        row = _row(spot, label, panel, measure, estimate) | {"unit": scale.label}
        if request.x == "problem":
            row["x"] = names.problem(spot.group)
        elif along:
            row |= dict(zip("xy"[: len(along)], spot.values or [math.nan], strict=False))
            row |= {"parameter": spot.along[0], "baseline": spot.is_baseline}
        rows.append(row)
    points = tidy(rows)
    caveats = _caveats(measure, groups)
    covered = [
        row
        for row, (it, *_) in zip(rows, arranged.spots, strict=True)
        if measure.has_theory and predict(it.group).case
    ]
    if len({math.isnan(row["exact"]) for row in covered}) > 1:
        caveats.append(captions.TOO_SLOW)
    subject = measure.subject + suffix.replace(" / ", ", divided by ", 1)
    reading = _reading(layout, measure, groups)
    if layout != "map":
        reading += captions.marks_text(points)
    elif points["censored"].any():
        reading += " A triangle marks a lower bound, where runs ran out of budget."
    return Chart(
        layout,
        points,
        in_order(panels),
        arranged.looks,
        arranged.keys,
        arranged.heading(subject),
        f"{sentence(subject)}.{reading}{arranged.setting()}",
        caveats,
        rows="x" if request.x == "problem" else "label",
    )


def _row(
    spot: Spot, label: str, panel: str, measure: Measure, estimate: Estimate
) -> dict[str, Any]:
    unconfirmed = bool(spot.group.unconfirmed) and _is_to_the_rule(measure, spot.group)
    return (
        key_columns(spot, label, panel)
        | {"x": spot.group.n}
        | dict(zip(estimate._fields, estimate, strict=True))
        | {"unconfirmed": unconfirmed, "runs": len(spot.group.runs)}
    )


def _is_to_the_rule(measure: Measure, group: Group) -> bool:
    return measure.stop_of is not None and measure.stop_of(group) == "confirmed"


def _caveats(measure: Measure, groups: list[Group]) -> list[str]:
    caveats = captions.unconfirmed_text(
        [it for it in groups if _is_to_the_rule(measure, it)], " (boxed points)"
    )
    if measure.stop_of:
        caveats += captions.best_seen_text(groups)
    return caveats + captions.problem_caveats(groups)


def _reading(layout: Layout, measure: Measure, groups: list[Group]) -> str:
    runs, falls = captions.runs_text(groups), measure.scale.lower_is_better
    if layout == "map":
        return f" Brighter is better. Each cell is {runs}."
    ways = ("Further right", "Further left") if layout == "rows" else ("Higher", "Lower")
    return f" {ways[falls]} is better. Each point is {runs}, and bars are {measure.bars}."


def overview(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    """Success and ERT on all problems, each at its largest size."""
    groups = largest_sizes(groups)
    request = replace(request, patience=-1, most_lines=0)
    success = measures.success(request, groups, predict)
    runtime = measures.expected_runtime(request, groups, predict)
    arranged = arrange(place(groups), request, names, ["problem", "n"])
    several_sizes = len({group.n for group in groups}) > 1
    unknown = {group.problem for group in groups if group.target_kind == BEST_SEEN}
    starred = unknown if unknown != {group.problem for group in groups} else set()
    order = list(dict.fromkeys(group.problem for group in groups))
    rows = []
    for measure in (success, runtime):
        for spot, label, _ in sorted(arranged.spots, key=lambda it: order.index(it[0].problem)):
            group = spot.group
            is_void = measure is success and group.target_kind == BEST_SEEN and group.scenario.ours
            name = names.problem(group) + f", n = {group.n}" * several_sizes
            rows.append(
                _row(
                    spot,
                    label,
                    measure.scale.label,
                    measure,
                    Estimate() if is_void else measure.of(group),
                )
                | {"x": name + " *" * (group.problem in starred), "unit": measure.scale.label}
            )
    caveats = _caveats(success, groups)
    caveats = [f"* {it}" if starred and it.startswith("The logs state") else it for it in caveats]
    caption = (
        f"Left: the {success.subject}. Right: the expected running time (ERT), which is all "
        "evaluations spent divided by the runs that reached the target; lower is better, and there "
        f"is no point where no run reached it. Each point is {captions.runs_text(groups)}, and "
        f"bars are 95% intervals.{arranged.setting()}"
    )
    panels = {it.scale.label: Panel(Scale("problem"), it.scale) for it in (success, runtime)}
    title = arranged.heading("success rate and expected running time on each problem")
    return Chart("rows", tidy(rows), panels, arranged.looks, arranged.keys, title, caption, caveats)


def largest_sizes(groups: list[Group]) -> list[Group]:
    largest = {group.problem: group.n for group in sorted(groups, key=lambda group: group.n)}
    return [group for group in groups if group.n == largest[group.problem]]
