"""Figures of progress within runs, with one panel for each size."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .canvas import Style, log_axis, size_title
from .groups import Group, ert
from .scaling_figures import describe_rule
from .tables import spread_targets
from .view import View

MOST_PANELS = 9
_POINTS = 200


def shown_sizes(view: View) -> list[int]:
    places = np.linspace(0, len(view.sizes) - 1, min(MOST_PANELS, len(view.sizes))).round()
    return [view.sizes[int(place)] for place in places]


def _panels(view: View, axes: list[Axes]) -> Iterator[tuple[Axes, list[Group]]]:
    for panel, n in zip(axes, shown_sizes(view), strict=True):
        size_title(panel, n)
        yield panel, [group for group in view.groups if group.n == n]


def _curve_style(view: View, group: Group, points: int) -> Style:
    """A few markers, staggered so that coinciding curves all stay visible."""
    gap, place = max(1, points // 4), list(view.styles).index(group.series)
    start = gap * place // len(view.styles)
    return view.styles[group.series] | {"markevery": (start, gap), "markersize": 4}


def fixed_target(view: View) -> Figure:
    count = len(shown_sizes(view))
    subject = "expected running time to each target"
    figure, axes = view.canvas(subject, "target (true fitness)", "ERT (evaluations)", count)
    for panel, groups in _panels(view, axes):
        targets = spread_targets(groups, _POINTS)
        for group in groups:
            hits = group.hitting_times(targets)
            times = ert(group.charged(hits), hits)
            reached = np.isfinite(times)
            panel.plot(targets[reached], times[reached], **_curve_style(view, group, reached.sum()))
        log_axis(panel, "y")
        if not groups[0].scenario.maximize:
            panel.invert_xaxis()
            if targets.min() > 0 and targets.max() > 1000 * targets.min():
                log_axis(panel, "x")
    return figure


def fixed_budget(view: View) -> Figure:
    count = len(shown_sizes(view))
    subject = "mean best true fitness within each budget"
    figure, axes = view.canvas(subject, "evaluations", "best true fitness", count)
    for panel, groups in _panels(view, axes):
        for group in groups:
            budgets = np.unique(np.geomspace(1, group.evaluations.max(), _POINTS).round())
            best = group.mean_best_within(budgets)
            panel.plot(budgets, best, **_curve_style(view, group, len(budgets)))
        log_axis(panel, "x")
        low, high = panel.yaxis.get_data_interval()
        if not groups[0].scenario.maximize and high > 1000 * low:
            log_axis(panel, "y")
    return figure


def ecdf(view: View) -> Figure:
    kinds = {(group.main_sample.unit, group.main_sample.stop) for group in view.groups}
    samples = [g.main_sample if len(kinds) == 1 else g.samples["first_hit"] for g in view.groups]
    sample_of = dict(zip(map(id, view.groups), samples, strict=True))
    x_label = f"{samples[0].unit} {describe_rule(samples[0].stop, view.groups[-1])}"
    count = len(shown_sizes(view))
    figure, axes = view.canvas("runtime distribution", x_label, "share of runs finished", count)
    for panel, groups in _panels(view, axes):
        observed = np.concatenate([sample_of[id(group)].values for group in groups])
        first = max(1, 0.8 * observed.min())
        for group in groups:
            sample = sample_of[id(group)]
            times = np.sort(sample.values[sample.finished])
            last = observed.max() if sample.complete else sample.values.max()
            grid = np.geomspace(first, max(first, last), 2 * _POINTS)
            shares = np.searchsorted(times, grid, side="right") / len(sample.values)
            panel.plot(grid, shares, drawstyle="steps-post", **_curve_style(view, group, len(grid)))
        panel.set_ylim(-0.04, 1.04)
        log_axis(panel, "x")
    return figure
