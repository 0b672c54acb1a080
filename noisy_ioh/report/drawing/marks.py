"""Estimates in one panel: points with intervals, bounds, exact values and the budget."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ...core.arrays import Floats
from ..numbers.chart import Chart, Scale
from . import ticks
from .canvas import Sheet, literal
from .styles import GREY, Style, band

_UP = Path(
    [(0, 0.3), (0, 1), (-0.2, 0.72), (0, 1), (0.2, 0.72)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
_KEY_ARROW = _UP.transformed(Affine2D().translate(0, -0.65).scale(1.3, 1))
_ALONE: Style = {"linestyle": "none", "markerfacecolor": "none"}
_CROSS: Style = _ALONE | {"marker": "x", "markersize": 9, "markeredgewidth": 0.8}
BUDGET: Style = {"color": GREY, "linestyle": (0, (1, 1.5)), "linewidth": 0.9, "zorder": 1.9}
_RINGS = {"dominated": ("few runs dominate", "o"), "unconfirmed": ("found, not confirmed", "s")}
CENSORED = "lower bound for these runs"  # their mean can lie above the exact one
_BOUNDS = {"at least": "lower bound", "at most": "upper bound"}  # of a tolerance
_MANY = 20  # points in one series
_MEET = 0.015  # of the axis; bounds that are closer would hide each other
_NEAR_BUDGET = 5  # a budget further above all runs than this factor is of no concern
_EXACT_ROOM = 0.25  # of the measurements' range; beyond it, an exact curve leaves the panel
Columns = dict[str, Any]


def by_label(columns: Columns) -> dict[str, Columns]:
    labels = columns["label"]
    chosen = {label: labels == label for label in dict.fromkeys(labels)}
    return {label: {it: columns[it][own] for it in columns} for label, own in chosen.items()}


def _finite(columns: Columns, names: tuple[str, ...], is_log: bool) -> Floats:
    present = [columns[it].astype(float) for it in names if it in columns]
    values = np.concatenate([np.zeros(0), *present])
    return np.asarray(values[np.isfinite(values) & ((values > 0) | (not is_log))])


def fit_axis(
    axis: Axis, columns: Columns, scale: Scale, most: int, arrow: float = 0
) -> tuple[float, float]:
    """Fit the axis to the measurements, and return its limits. An arrow takes the share `arrow`."""
    if scale.kind == "share" and scale.given in (None, "linear"):
        return ticks.share_ticks(axis, most, scale)
    is_positive = not np.any(columns["value"] <= 0) and min(ticks.within(scale, 1, 1)) > 0
    is_log = scale.given == "log" if scale.given else scale.kind == "log" and is_positive
    overlaid = (name for name in columns if name.startswith(("curve_", "published")))
    seen = _finite(columns, ("value", "low", "high", "best_true", *overlaid), is_log)
    if not len(seen):
        return 0, 1
    budgets = _finite(columns, ("budget",), is_log)
    seen = np.append(seen, budgets[budgets <= _NEAR_BUDGET * seen.max()])
    there, back = (np.log, np.exp) if is_log else (np.asarray, np.asarray)
    low, high = there([seen.min(), seen.max()])
    span = max(high - low, 0.3 if is_log else 0) or max(abs(high) / 10, 0.1)
    exact, room = there(_finite(columns, ("exact", "paper_bound"), is_log)), _EXACT_ROOM * span
    low, high = max(exact.min(initial=low), low - room), min(exact.max(initial=high), high + room)
    span, bounds = max(span, high - low), there(columns["value"][columns["censored"]].astype(float))
    falls = np.broadcast_to(columns.get("bound", "") == "at most", len(columns["value"]))
    falls = falls[columns["censored"]]
    low = min(low - 0.06 * span, bounds[falls].min(initial=np.inf) - 1.3 * arrow * span)
    high = max(high + 0.06 * span, bounds[~falls].max(initial=-np.inf) + 1.3 * arrow * span)
    limits = ticks.within(scale, *map(float, back([low, high])))
    if is_log:
        ticks.set_scale(axis, "log")
        ticks.log_ticks(axis, min(limits), max(limits), most)
    elif scale.given == "symlog" and np.any(seen):
        ticks.symlog_ticks(axis, np.unique([float(f"{abs(it):.1g}") for it in seen if it]), most)
        limits = ticks.within(scale, min(1.3 * seen.min(), 0), max(1.3 * seen.max(), 0))
    else:
        ticks.linear_ticks(axis, most)
    ticks.set_limits(axis, *limits)
    return min(limits), max(limits)


class Marks:
    """This draws in one panel. With `sideways`, the values run along the x axis."""

    def __init__(
        self, sheet: Sheet, chart: Chart, axes: Axes, columns: Columns, scale: Scale, sideways: bool
    ) -> None:
        # An arrow may reach over the panel's edge, unless the user's limits leave out its point.
        scales = (it for panel in chart.panels.values() for it in (panel.x, panel.value))
        self._clips = any(it.limits != (None, None) for it in scales)
        self._has_caps = chart.spread in ("sd", "quartiles")  # such long bars hide each other
        self._axes, self._panel, self._sideways = axes, columns, sideways
        self._keys, self._scale = sheet.marks, sheet.size.scale
        self._budgets: list[tuple[Floats, Floats, Style]] = []
        axis, along = (axes.xaxis, "x") if sideways else (axes.yaxis, "y")
        arrow = 11 * self._scale / 72 / (sheet.panel_width if sideways else sheet.panel_height)
        self._limits = fit_axis(axis, columns, scale, sheet.most_ticks(along), arrow)

    def _plot(self, places: Any, values: Any, **look: Any) -> None:
        self._axes.plot(*((values, places) if self._sideways else (places, values)), **look)

    def series(self, label: str, places: Floats, own: Columns, look: Style) -> None:
        value, censored = own["value"], own["censored"]
        measured: Style = dict(look, label=literal(label))
        if len(value) > _MANY:  # the exact curve, if there is one, then does for a line
            measured["markersize"] *= 0.6
            measured["linewidth"] *= not np.isfinite(own["exact"]).all()
        self._plot(places, np.where(censored, np.nan, value), **measured)
        bars = self._axes.hlines if self._sideways else self._axes.vlines
        low, high = (np.clip(own[it], *self._limits) for it in ("low", "high"))
        bars(places, low, high, color=look["color"], linewidth=0.8 * self._scale, zorder=2)
        if self._has_caps:
            self._caps(places, own["low"], own["high"], look)
        if "published" in own:
            self._plot(places, own["published"], color=look["color"], **_CROSS)
            self._caps(places, own["published_low"], own["published_high"], look)
            self._keys["the paper"] = _CROSS | {"color": GREY}
        if "budget" in own:
            self._budgets.append((places, own["budget"], look))
        self._exact(places, own["exact"], look)
        if np.isfinite(own.get("paper_bound", np.nan)).any():
            dashes = {"marker": "_", "markersize": 9, "linestyle": (0, (1, 4)), "linewidth": 0.8}
            self._plot(places, own["paper_bound"], color=look["color"], **dashes)
            self._keys["proven upper bound"] = dashes | {"color": GREY}
        if censored.any():
            self._bounds(places, own, look)
        for column, (name, marker) in _RINGS.items():
            if np.any(own.get(column, False)):
                ring = _ALONE | {"marker": marker, "markersize": 9.5 * self._scale}
                ring["markeredgewidth"] = 0.6
                self._plot(places[own[column]], value[own[column]], color=look["color"], **ring)
                self._keys[name] = ring | {"color": GREY}

    def _caps(self, places: Floats, low: Floats, high: Floats, look: Style) -> None:
        cap = {"marker": "|" if self._sideways else "_", "markersize": 5 * self._scale}
        self._plot(np.tile(places, 2), np.append(low, high), color=look["color"], **_ALONE, **cap)

    def _exact(self, places: Floats, exact: Floats, look: Style) -> None:
        if not (known := np.isfinite(exact)).any():
            return
        is_line = look["linestyle"] != "none"
        pale = band(look if is_line else look | {"linestyle": "-"})
        self._keys["exact"] = band(
            {"color": GREY, "linestyle": "-", "linewidth": look["linewidth"]}
        )
        if is_line:
            self._plot(places, exact, gid="exact", **pale)
            known &= ~(np.append(known[1:], False) | np.append(False, known[:-1]))
        if known.any():
            dash = {"marker": "|" if self._sideways else "_", "markersize": 14 * self._scale}
            pale |= dash | {"linestyle": "none", "markeredgewidth": pale["linewidth"]}
            self._plot(places[known], exact[known], gid="exact", **pale)

    def _bounds(self, places: Floats, own: Columns, look: Style) -> None:
        value, censored = own["value"], own["censored"]
        if look["linestyle"] != "none":  # a faint link, since the true value lies beyond
            near = ~censored | np.append(~censored[1:], False) | np.append(False, ~censored[:-1])
            faint = {"color": look["color"], "linewidth": 0.5, "linestyle": "-", "alpha": 0.45}
            self._plot(places, np.where(near, value, np.nan), zorder=1.9, **faint)
        alike: dict[tuple[float, str], list[int]] = {}
        for at in np.flatnonzero(censored).tolist():
            bound = own["bound"][at] if "bound" in own else ""
            alike.setdefault((self._growth(own, at), bound), []).append(at)
        for (growth, bound), chosen in alike.items():
            grown = {"linestyle": "none", "markersize": growth * look["markersize"]}
            for mark in (self._arrow(bound), grown):
                self._plot(places[chosen], value[chosen], clip_on=self._clips, **(look | mark))

    def _growth(self, own: Columns, at: int) -> float:
        """Bounds often share the budget as their value. They are stacked, the larger ones below."""
        if self._sideways:
            return 1
        panel, scaled = self._panel, self._axes.yaxis.get_transform().transform
        rivals = panel["censored"] & (panel["x"] == own["x"][at])
        gaps = abs(scaled(panel["value"][rivals]) - scaled(own["value"][at : at + 1]))
        labels = list(panel["label"][rivals][gaps < _MEET * np.ptp(scaled(np.array(self._limits)))])
        above = labels[::-1].index(own["label"][at])
        return 1 + above * min(0.6, 1.6 / len(labels))

    def _arrow(self, bound: str = "") -> Style:
        turn = Affine2D().rotate_deg(180 * (bound == "at most") - 90 * self._sideways)
        key = {"marker": _KEY_ARROW.transformed(turn), "markersize": 8 * self._scale, "color": GREY}
        self._keys[_BOUNDS.get(bound, CENSORED)] = _ALONE | key | {"markeredgewidth": 0.8}
        arrow = {"marker": _UP.transformed(turn), "markersize": 20 * self._scale}
        return _ALONE | arrow | {"markeredgewidth": 0.9 * self._scale}

    def baseline(self, label: str, own: Columns, look: Style) -> None:
        """A baseline is a line across the panel, in the band of its interval."""
        axes, (value, *_) = self._axes, own["value"]
        line: Style = look | {"marker": "none", "label": literal(label)}
        axes.axhline(value, **line)
        low, high = (np.clip(own[it][0], *self._limits) for it in ("low", "high"))
        if low < high:
            axes.axhspan(low, high, color=look["color"], alpha=0.12, linewidth=0)
        if np.isfinite(own["exact"][0]):
            axes.axhline(own["exact"][0], gid="exact", **band(look))
            self._keys["exact"] = band(look | {"color": GREY, "linestyle": "-"})
        if own["censored"][0]:
            across = axes.get_yaxis_transform()
            rank = list(dict.fromkeys(self._panel["label"])).index(label)
            places = np.array([0.15, 0.55]) + 0.05 * (rank % 8)
            axes.plot(places, [value] * 2, transform=across, **(look | self._arrow()))

    def curve(self, name: str, look: Style, drawn: dict[str, Style]) -> None:
        """Draw a user's curve. If it depends on what sets the series apart, each gets its own."""
        lines = [
            {(x, y) for x, y in zip(own["x"], own[f"curve_{name}"], strict=True) if np.isfinite(y)}
            for own in by_label(self._panel).values()
        ]
        if _is_function(union := set().union(*lines)):
            lines = [union]
        for line in dict.fromkeys(tuple(sorted(it)) for it in lines if it):
            self._plot(*np.transpose(line), label="" if name in drawn else literal(name), **look)
            drawn[name] = look

    def budgets(self) -> None:
        """Draw the budgets of the series so far. One that is not shared has its series' colour."""
        if not (lines := [it for it in self._budgets if np.any(it[1] <= self._limits[1])]):
            return
        pairs = (pair for places, budgets, _ in lines for pair in zip(places, budgets, strict=True))
        points = {(place, budget) for place, budget in pairs if np.isfinite(budget)}
        if len(values := {budget for _, budget in points}) == 1:
            across = self._axes.axvline if self._sideways else self._axes.axhline
            across(values.pop(), gid="budget", **BUDGET)
        elif _is_function(points) and not self._sideways:
            self._plot(*np.transpose(sorted(points)), gid="budget", **BUDGET)
        else:
            mark = {"marker": "|", "markersize": 9, "linestyle": "none"} if self._sideways else {}
            for places, own, look in lines:
                self._plot(places, own, gid="budget", **(BUDGET | mark | {"color": look["color"]}))
        self._keys["budget"] = BUDGET


def _is_function(points: set[tuple[float, float]]) -> bool:
    return len(dict(points)) == len(points)
