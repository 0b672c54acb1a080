"""Drawing estimates: means with intervals, censored points and exact values."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from .canvas import Key, Style, log_axis
from .measures import Estimate

_UP = Path(
    [(0, 0.3), (0, 1), (-0.2, 0.72), (0, 1), (0.2, 0.72)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
ARROW: Style = {"marker": _UP, "markersize": 24, "markerfacecolor": "none", "linestyle": "none"}
EXACT: Style = {"marker": "x", "markersize": 5, "linestyle": ":", "linewidth": 1, "zorder": 3}
_RING: Style = {"marker": "o", "markersize": 12, "markerfacecolor": "none", "linestyle": "none"}
_BOUND: Style = {"marker": "_", "markersize": 14, "linestyle": (0, (1, 4)), "linewidth": 1}
_MARKS = {
    "at_least": ("censored: a lower bound", ARROW | {"markersize": 16}),
    "dominated": ("a few runs dominate", _RING),
    "exact": ("exact mean", EXACT),
    "bound": ("paper's bound, leading term", _BOUND),
}
_SIDE_BY_SIDE = 6  # in points
_HEADROOM = 1e6  # an exact curve leaves the panel this far above the samples


class Line(NamedTuple):
    xs: Sequence[float]
    estimates: Sequence[Estimate]
    style: Style


def keys_for(estimates: Iterable[Estimate]) -> list[Key]:
    present = {name for it in estimates for name in _MARKS if not np.isnan(getattr(it, name))}
    return [
        (label, look | {"color": "0.3"})
        for name, (label, look) in _MARKS.items()
        if name in present
    ]


def draw_lines(axes: Axes, lines: Iterable[Line], is_time: bool) -> None:
    censored: dict[float, list[tuple[float, Style]]] = defaultdict(list)
    sampled = []
    for xs, estimates, style in lines:
        columns = dict(zip(Estimate._fields, np.array(estimates).T, strict=True))
        axes.plot(xs, columns["mean"], **style)
        axes.vlines(xs, columns["low"], columns["high"], color=style["color"], linewidth=1)
        for name in ("dominated", "exact", "bound"):
            if not np.isnan(columns[name]).all():
                axes.plot(xs, columns[name], **(style | _MARKS[name][1]))
        for x, value in zip(xs, columns["at_least"], strict=True):
            censored[x] += [] if np.isnan(value) else [(value, style)]
        sampled += [*columns["mean"], *columns["at_least"]]
    _draw_censored(axes, censored)
    if is_time:
        _time_axis(axes, np.fmax.reduce(sampled, initial=0), any(censored.values()))


def _draw_censored(axes: Axes, censored: dict[float, list[tuple[float, Style]]]) -> None:
    """Those at one place often share the budget as their value, so they stand side by side."""
    rows: dict[tuple[int, float], tuple[Style, list[tuple[float, float]]]] = {}
    for x, points in censored.items():
        for place, (value, style) in enumerate(points):
            shift = _SIDE_BY_SIDE * (place - (len(points) - 1) / 2)
            rows.setdefault((id(style), shift), (style, []))[1].append((x, value))
    for (_, shift), (style, places) in rows.items():
        axes.update_datalim(places)
        moved = offset_copy(axes.transData, cast(Figure, axes.figure), shift, units="points")
        for look in (style | ARROW, style | {"linestyle": "none"}):
            axes.plot(*np.transpose(places), transform=moved, clip_on=False, **look)


def _time_axis(axes: Axes, highest_sample: float, has_arrows: bool) -> None:
    low, high = axes.yaxis.get_data_interval()
    if not 0 < low <= high < np.inf:
        return
    high = min(high, _HEADROOM * highest_sample)
    span = max(high / low, 1.5)
    top = max(high * span**0.05, highest_sample * span ** (0.12 * has_arrows))
    axes.yaxis.set_data_interval(low / span**0.05, top, ignore=True)
    log_axis(axes, "y")
    axes.set_ylim(low / span**0.05, top)
