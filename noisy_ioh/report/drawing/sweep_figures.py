"""Figures against one parameter, or two."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ..numbers.groups import Group
from .canvas import (
    Style,
    literal,
    log_ticks,
    panel_title,
    panels,
    parameter_axis,
    share_axis,
    tick_text,
)
from .marks import Line, draw_lines, keys_for
from .measures import Estimate, Measure
from .view import View

_CENSORED: Style = {
    "marker": "^",
    "color": "white",
    "markeredgecolor": "black",
    "linestyle": "none",
}


def _axis_label(names: Iterable[str]) -> str:
    return literal(", ".join(name.replace("_", " ", 1) for name in sorted(set(names))))


def _is_share(measure: Measure) -> bool:
    return measure.unit.startswith("share")


def against_parameter(view: View, measure: Measure) -> Figure:
    def x_of(group: Group) -> float:
        return group.parameters[view.along(group)[0]]

    estimates = {id(group): measure.of(group) for group in view.groups}
    x_label = _axis_label(view.along(group)[0] for group in view.groups)
    keys = keys_for(estimates.values())
    figure, by_size = view.canvas_by_size(
        measure.subject, x_label, measure.unit, keys, measure.suffixes
    )
    for axes, members in by_size:
        lines = []
        for groups, style in view.by_series():
            if own := sorted((group for group in groups if group.n == members[0].n), key=x_of):
                lines.append(Line(list(map(x_of, own)), [estimates[id(g)] for g in own], style))
        draw_lines(axes, lines, measure.is_time)
        parameter_axis(axes, map(x_of, members))
        if _is_share(measure):
            share_axis(axes)
    return figure


def maps_of(view: View) -> dict[tuple[str, int], list[Group]]:
    """The groups of each panel of a heat map, by series and size."""
    maps: dict[tuple[str, int], list[Group]] = defaultdict(list)
    for groups, _ in view.by_series():
        for group in groups:
            maps[view.name_of(group), group.n].append(group)
    return dict(sorted(maps.items(), key=lambda item: item[0][1]))


def heat_map(view: View, measure: Measure) -> Figure:
    maps, (x, y) = maps_of(view), view.along(view.groups[0])
    estimates = {id(group): measure.of(group) for group in view.groups}
    values = [_value(it) for it in estimates.values() if math.isfinite(_value(it))] or [1]
    low, high = (0, 1) if _is_share(measure) else (min(values), max(values))
    is_log = measure.is_time and 0 < low < high
    norm = LogNorm(low, high) if is_log else Normalize(low, high)
    censored = any(not math.isnan(it.at_least) for it in estimates.values())
    subject = measure.subject.replace(" and 95% interval", "")
    title = f"{view.problem}: {subject}\n{view.shared}"
    if len(view.labels) == 1:
        title += next(iter(view.labels))
    keys = [("censored: a lower bound", _CENSORED)] * censored
    figure, axes = panels(len(maps), title, _axis_label([x]), _axis_label([y]), keys, right=1.3)
    for panel, ((name, n), groups) in zip(axes, maps.items(), strict=True):
        label = f"{view.labels[name]}{(measure.suffixes or {}).get(name, '')}, " * (
            len(view.labels) > 1
        )
        panel_title(panel, f"{label}n = {n}")
        xs, ys = (np.unique([group.parameters[name] for group in groups]) for name in (x, y))
        cells, bounds = np.full((2, len(ys), len(xs)), np.nan)
        for group in groups:
            place = ys.searchsorted(group.parameters[y]), xs.searchsorted(group.parameters[x])
            cells[place], bounds[place] = (
                _value(estimates[id(group)]),
                estimates[id(group)].at_least,
            )
        image = panel.imshow(cells, norm=norm, origin="lower", aspect="auto", interpolation="none")
        panel.plot(*np.nonzero(~np.isnan(bounds))[::-1], **_CENSORED)
        panel.grid(False)
        across = {1: 12, 2: 7, 4: 7}.get(len(maps), 5)
        for axis, ticks, most in ((panel.xaxis, xs, across), (panel.yaxis, ys, 12)):
            shown = range(0, len(ticks), math.ceil(len(ticks) / most))
            axis.set_ticks(shown, [tick_text(float(f"{ticks[i]:.3g}")) for i in shown])
    bottom, top = axes[-1].get_position().y0, axes[0].get_position().y1
    width = figure.get_figwidth()
    bar = figure.colorbar(
        image, figure.add_axes((1 - 1.1 / width, bottom, 0.15 / width, top - bottom))
    )
    bar.set_label(measure.unit, fontsize=9)
    bar.ax.tick_params(labelsize=9)
    if is_log:
        log_ticks(bar.ax.yaxis, low, high)
    return figure


def _value(estimate: Estimate) -> float:
    return estimate.at_least if math.isnan(estimate.mean) else estimate.mean
