"""Axes whose ticks fit. Plain tick labels read better, and draw faster, than typeset ones."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

from ...core.arrays import Floats
from ..formats import number_text, power_text
from ..numbers.chart import Scale
from .canvas import width_of


class _Spaced(ticker.Locator):
    """This thins out another locator's ticks until their labels stand clear of each other.

    It measures when the figure is drawn, since only then is the axis's length known.
    """

    axis: Axis

    def __init__(self, proposer: ticker.Locator) -> None:
        self._proposer = proposer

    def __call__(self) -> Any:
        axis, is_x = self.axis, self.axis.axis_name == "x"  # type: ignore[attr-defined]
        self._proposer.set_axis(axis)
        ticks, scaled = np.asarray(self._proposer()), axis.get_transform().transform
        low, high = scaled(np.sort(axis.get_view_interval()))
        shares = (scaled(ticks) - low) / (high - low)
        seen = abs(shares - 0.5) < 0.5 + 1e-9
        ticks, box = ticks[seen], axis.axes.bbox
        places = shares[seen] * (box.width if is_x else box.height) / axis.axes.figure.dpi
        points = float(axis.majorTicks[0].label1.get_fontsize())
        texts = axis.get_major_formatter().format_ticks(list(ticks))
        sizes = np.array([width_of(f"{it}  ", points) if is_x else points / 60 for it in texts])
        for stride in range(1, len(ticks)):
            own = sizes[::stride]
            if np.all(np.diff(places[::stride]) >= (own[1:] + own[:-1]) / 2):
                return ticks[::stride]
        return ticks[:1]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        self._proposer.set_axis(self.axis)
        return self._proposer.nonsingular(v0, v1)

    def set_params(self, **options: Any) -> None:
        self._proposer.set_params(**options)


def set_scale(axis: Axis, *scale: str, **options: float) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}scale")(*scale, **options)  # type: ignore[attr-defined]
    axis.set_minor_locator(ticker.NullLocator())


def set_limits(axis: Axis, low: float, high: float) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}lim")(low, high)  # type: ignore[attr-defined]


def _plain(value: float) -> str:
    value = round(value, 14)  # a locator's 0 may be off in the last digit
    if value and not 1e-4 <= abs(value) < 1e6:
        return power_text(value, 6)
    return f"{value:,.10g}".replace("-", "\u2212")


def linear_ticks(axis: Axis, most: int, whole: bool = False, fewest: int = 2) -> None:
    locator = ticker.MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=fewest)
    axis.set_major_locator(_Spaced(locator))
    axis.set_major_formatter(lambda it, _: _plain(it))


def log_ticks(axis: Axis, low: float, high: float, most: int) -> None:
    """Mark the densest round values of which at most so many lie between the limits."""
    decades = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)

    def count(steps: tuple[int, ...]) -> int:
        ticks = np.outer(10.0**decades, steps)
        return int(np.sum((low <= ticks) & (ticks <= high)))

    if count((1, 2, 5)) < 3:
        return linear_ticks(axis, max(2, most - 1), fewest=3)  # two would not show the scale
    steps = next((it for it in ((1, 2, 5), (1, 3)) if count(it) <= most and count((1,)) < 4), (1,))
    if count(steps) < 2:
        steps = (1, 3)
    stride = math.ceil(count((1,)) / (most + 1)) or 1
    axis.set_major_locator(_Spaced(ticker.LogLocator(10**stride, subs=steps, numticks=999)))
    in_powers = low < 5e-4 or high >= 1e5 or (high >= 1e4 and steps == (1,))
    axis.set_major_formatter(lambda it, _: power_text(it) if in_powers else _plain(it))


def share_ticks(axis: Axis, most: int, scale: Scale) -> tuple[float, float]:
    """Mark the axis in per cent. Return the axis's lower and upper limit."""
    set_limits(axis, *(limits := within(scale, -0.04, 1.04)))
    axis.set_major_locator(_Spaced(ticker.MultipleLocator(0.25 if most >= 5 else 0.5)))
    if scale.limits != (None, None):
        linear_ticks(axis, most)
    axis.set_major_formatter(lambda share, _: f"{round(100 * share, 10):g}%")
    return min(limits), max(limits)


def named_ticks(axis: Axis, places: Iterable[float], names: Iterable[str]) -> None:
    places = list(places)
    axis.set_ticks(places, list(names))
    axis.set_major_locator(_Spaced(ticker.FixedLocator(places)))


def _is_geometric(positive: Floats) -> bool:
    """A sweep is geometric if logarithms make its first and last step more alike, or if the last
    is at least twice the first, as where rounding to whole numbers has merged the first values."""
    if len(positive) < 3:
        return len(positive) == 2 and positive[1] > 20 * positive[0]
    steps, log_steps = np.diff(positive), np.diff(np.log(positive))
    return bool(steps[-1] / steps[0] > min(log_steps[0] / log_steps[-1], 1.999))


def symlog_ticks(axis: Axis, positive: Floats, most: int) -> None:
    """Make the axis logarithmic for these ascending values, with a place for 0."""
    decades = max(math.log10(positive[-1] / positive[0]), 0.1)
    set_scale(axis, "symlog", linthresh=positive[0], linscale=0.9 * decades / (most - 1))
    powers = 10.0 ** np.arange(*np.ceil(np.log10(positive[[0, -1]]) + np.array([-1e-9, 1e-9])))
    shown = powers if len(powers) > 2 else positive
    shown = shown[:: -math.ceil(len(shown) / (most - 1))][::-1]
    shown = np.concatenate([-shown[::-1], [0], shown])
    named_ticks(axis, shown, map(number_text, shown))


def within(scale: Scale, low: float, high: float) -> tuple[float, float]:
    """Return the user's limits, and these where the user gave none."""
    first, last = scale.limits
    return low if first is None else first, high if last is None else last


def value_ticks(axis: Axis, values: Iterable[float], most: int, scale: Scale) -> None:
    """Unless the user chose a scale, sizes and geometric sweeps get a logarithmic one."""
    ticks = np.unique(list(values))
    positive, places, is_size = ticks[ticks > 0], ticks, scale.kind == "size"
    kind = "log" if is_size or (_is_geometric(positive) and ticks[0] >= 0) else "linear"
    if kind == "log" and min(ticks[0], *within(scale, 1, 1)) <= 0:
        kind = "symlog" if ticks[0] == 0 else "linear"
    kind = scale.given or kind
    if kind == "symlog" and len(positive):
        symlog_ticks(axis, positive, most)
        low, high = min(-0.3 * positive[0], 1.2 * ticks[0]), positive[-1]
        set_limits(axis, *within(scale, low, high * max(high / positive[0], 2) ** 0.07))
        return
    if kind == "log":
        set_scale(axis, "log")
        places, margin = np.log(ticks), max(ticks[-1] / ticks[0], 1.1) ** 0.06
        limits = within(scale, ticks[0] / margin, ticks[-1] * margin)
        set_limits(axis, *limits)
        log_ticks(axis, min(limits), max(limits), most)
    else:
        linear_ticks(axis, most, whole=not np.any(ticks % 1))
    if scale.limits != (None, None):
        set_limits(axis, *within(scale, *axis.get_view_interval()))
        return
    # A few short values are best marked themselves.
    texts = list(map(number_text, ticks))
    room = (1 + max(map(len, texts))) / 6.5 / most
    is_round = is_size or all(float(f"{tick:.3g}") == tick for tick in ticks)
    if is_round and len(ticks) <= 12 and np.all(np.diff(places) > room * np.ptp(places)):
        named_ticks(axis, ticks, texts)
