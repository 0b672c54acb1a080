"""All problems in one figure, each at its largest size."""

import numpy as np
from matplotlib.figure import Figure

from ..numbers.groups import BEST_SEEN, Group, ert
from ..numbers.samples import ratio_interval
from . import measures
from .canvas import Style, literal, log_axis, panel_title, panels
from .view import View

_DOT: Style = {"linestyle": "none", "markersize": 4.5}


def largest_sizes(groups: list[Group]) -> list[Group]:
    largest = {group.problem: group.n for group in sorted(groups, key=lambda group: group.n)}
    return [group for group in groups if group.n == largest[group.problem]]


def problems(view: View) -> Figure:
    rows = list(dict.fromkeys((group.problem, group.n) for group in view.groups))
    success, count = measures.success(view), len(view.styles)
    keys = [
        (view.labels[name] + (success.suffixes or {}).get(name, ""), style | {"linestyle": "none"})
        for name, style in view.styles.items()
    ]
    unknown = {group.problem for group in view.groups if group.target_kind == BEST_SEEN}
    names = [
        name + (f", n = {n}" if len(view.sizes) > 1 else "") + " *" * (name in unknown)
        for name, n in rows
    ]
    size = f" at n = {view.sizes[0]}" if len(view.sizes) == 1 else ""
    remark = "* no known optimum: ERT is to the best value seen" * bool(unknown)
    margin = 0.4 + 0.075 * min(40, max(map(len, names)))
    figure, (left, right) = panels(
        2, f"All problems{size}, with 95% intervals\n{view.shared}", remark, "", keys,
        panel_height=0.4 + len(rows) * max(0.22, 0.065 * count), left=margin,
    )  # fmt: skip
    for rank, (groups, style) in enumerate(view.by_series()):
        ys = np.array([rows.index((g.problem, g.n)) for g in groups]) + 0.7 * (
            (rank + 0.5) / count - 0.5
        )
        rates = [
            measures.Estimate() if g.problem in unknown and g.scenario.ours else success.of(g)
            for g in groups
        ]
        for axes, values in ((left, [it[:3] for it in rates]), (right, list(map(_ert, groups)))):
            mean, low, high = np.where(np.isfinite(values), values, np.nan).T
            axes.plot(mean, ys, **(style | _DOT))
            axes.hlines(ys, low, high, color=style["color"], linewidth=0.8)
    for axes, labels in ((left, [literal(name, 40) for name in names]), (right, [""] * len(names))):
        axes.set_yticks(range(len(rows)), labels)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.grid(False, axis="y")
        for row in range(0, len(rows), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="0.96", zorder=0, linewidth=0)
    panel_title(left, success.unit)
    panel_title(right, "ERT in evaluations, where a run reached the target")
    left.set_xlim(-0.04, 1.04)
    log_axis(right, "x")
    return figure


def _ert(group: Group) -> tuple[float, float, float]:
    (hits,) = group.hitting_times(np.array([group.target]))
    return float(ert(group.charged(hits), hits)), *ratio_interval(
        group.charged(hits), np.isfinite(hits)
    )
