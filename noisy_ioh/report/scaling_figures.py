"""Figures against the problem size."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .canvas import Key, Style, log_axis, size_axis
from .groups import OPTIMUM, Group
from .samples import Sample
from .view import View

CENSORED: Style = {"marker": "^", "markersize": 8, "linestyle": "none"}
DOMINATED = {"marker": "o", "markersize": 12, "markerfacecolor": "none", "linestyle": "none"}
EXACT = {"marker": "x", "markersize": 7, "linestyle": ":", "linewidth": 1, "zorder": 3}
BOUND = {"marker": "_", "markersize": 14, "linestyle": (0, (1, 4)), "linewidth": 1}
_MARKS: dict[str, Style] = {
    "censored: a lower bound": CENSORED,
    "a few runs dominate": DOMINATED,
    "exact mean": EXACT,
    "paper's bound, leading term": BOUND,
}


def _runtime_scale(problem: str) -> tuple[str, Callable[[int], float]]:
    """The noise-free order of growth, where it is well known."""
    if problem.startswith("LeadingOnes"):
        return " / n\u00b2", lambda n: n**2
    if problem in ("OneMax", "Linear") or problem.startswith("OneMaxDummy"):
        return " / (n ln n)", lambda n: n * math.log(n) or math.nan
    return "", lambda n: 1


def _means(
    axes: Axes, sizes: list[float], samples: list[Sample], scales: list[float], style: Style
) -> None:
    means = np.array([sample.mean for sample in samples]) / scales
    low, high = np.array([sample.mean_interval() for sample in samples]).T / scales
    axes.plot(sizes, means, **style)
    axes.vlines(sizes, low, high, color=style["color"], linewidth=1)


def fitness(view: View) -> Figure:
    suffix, scale_of = "", lambda group: 1.0
    if view.problem in ("LeadingOnes", "OneMax"):
        suffix, scale_of = " / n", lambda group: float(group.n)
    elif all(group.target_kind == OPTIMUM and group.target > 0 for group in view.groups):
        suffix, scale_of = " / optimum", lambda group: group.target
    subject = "best true fitness, mean and 95% interval"
    figure, (axes,) = view.canvas(subject, "n", f"best true fitness{suffix}")
    for groups, style in view.by_series():
        samples, scales = [group.best_true for group in groups], list(map(scale_of, groups))
        _means(axes, view.places(groups), samples, scales, style)
    size_axis(axes, view.sizes)
    return figure


def runtime(view: View) -> Figure:
    in_iterations = all(group.main_sample.unit == "iterations" for group in view.groups)
    return _runtime(view, "iterations" if in_iterations else "first_hit")


def evaluations(view: View) -> Figure:
    to_rule = all(group.main_sample is not group.samples["first_hit"] for group in view.groups)
    return _runtime(view, "evaluations" if to_rule else "first_hit")


def describe_rule(stop: str, group: Group) -> str:
    if stop.endswith(" evaluated"):
        return f"until the target ({group.target_kind}) is evaluated"
    return f"to the stop rule '{stop}'"


def _runtime(view: View, measure: str) -> Figure:
    suffix, scale_of = _runtime_scale(view.problem)
    marks = [_marks(view, groups, measure) for groups, _ in view.by_series()]
    keys: list[Key] = [
        (label, look | {"color": "0.3"})
        for label, look in _MARKS.items()
        if any(not np.isnan(own[label]).all() for own in marks)
    ]
    stops = {group.series: group.samples[measure].stop for group in view.groups}
    rule, suffixes = describe_rule(stops[view.groups[-1].series], view.groups[-1]), {}
    if len(set(stops.values())) > 1:
        rule, suffixes = "to each [stop rule]", {name: f" [{stop}]" for name, stop in stops.items()}
    unit = view.groups[0].samples[measure].unit
    subject = f"{unit} {rule}, mean and 95% interval"
    figure, (axes,) = view.canvas(subject, "n", unit + suffix, more_keys=keys, suffixes=suffixes)
    for (groups, style), own in zip(view.by_series(), marks, strict=True):
        sizes, scales = view.places(groups), [scale_of(group.n) for group in groups]
        _means(axes, sizes, [group.samples[measure] for group in groups], scales, style)
        for label, look in _MARKS.items():
            axes.plot(sizes, np.array(own[label]) / scales, **(style | look))
    size_axis(axes, view.sizes)
    log_axis(axes, "y")
    return figure


def _marks(view: View, groups: list[Group], measure: str) -> dict[str, list[float]]:
    rows = []
    for group in groups:
        sample, exact, bound = group.samples[measure], math.nan, math.nan
        if measure != "first_hit":
            theory, start = view.predict(group), measure == "evaluations"
            exact, bound = (theory.exact or math.nan) + start, (theory.bound or math.nan) + start
        at_least = math.nan if sample.complete else float(sample.values.mean())
        rows.append((at_least, sample.mean if sample.dominated else math.nan, exact, bound))
    return {
        label: list(column) for label, column in zip(_MARKS, zip(*rows, strict=True), strict=True)
    }
