"""Figures against the problem size."""

import math
from collections.abc import Callable

from matplotlib.figure import Figure

from ..numbers.groups import OPTIMUM, Group
from .canvas import size_axis
from .marks import Line, draw_lines, keys_for
from .measures import Estimate, Measure
from .view import View

_Scale = tuple[str, Callable[[Group], float]]  # what the axis label gains, and the divisor


def _runtime_scale(view: View) -> _Scale:
    """The noise-free order of growth, where it is well known."""
    if view.problem.startswith("LeadingOnes"):
        return " / n\u00b2", lambda group: group.n**2
    if view.problem in ("OneMax", "Linear") or view.problem.startswith("OneMaxDummy"):
        return " / (n ln n)", lambda group: group.n * math.log(group.n) or math.nan
    return "", lambda group: 1


def _fitness_scale(view: View) -> _Scale:
    if view.problem in ("LeadingOnes", "OneMax"):
        return " / n", lambda group: group.n
    if all(group.target_kind == OPTIMUM and group.target > 0 for group in view.groups):
        return " / optimum", lambda group: group.target
    return "", lambda group: 1


def against_size(view: View, measure: Measure) -> Figure:
    suffix, divisor = (_runtime_scale if measure.is_time else _fitness_scale)(view)
    lines = [
        Line(
            view.places(groups),
            [Estimate(*(v / divisor(g) for v in measure.of(g))) for g in groups],
            style,
        )
        for groups, style in view.by_series()
    ]
    keys = keys_for(estimate for line in lines for estimate in line.estimates)
    figure, (axes,) = view.canvas(
        measure.subject, "n", measure.unit + suffix, keys, measure.suffixes
    )
    draw_lines(axes, lines, measure.is_time)
    size_axis(axes, view.sizes)
    return figure
