"""Axes whose ticks fit. Plain tick labels read better, and draw faster, than typeset ones."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import (
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    MultipleLocator,
    NullLocator,
    PercentFormatter,
)

from ...core.arrays import Floats
from ..formats import number_text, power_text


def set_scale(axis: Axis, *scale: str, **options: float) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}scale")(*scale, **options)  # type: ignore[attr-defined]
    axis.set_minor_locator(NullLocator())


def set_limits(axis: Axis, low: float, high: float) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}lim")(low, high)  # type: ignore[attr-defined]


def _plain(value: float, _: object = None) -> str:
    value = round(value, 14)  # a locator's 0 may be off in the last digit
    if value and not 1e-4 <= abs(value) < 1e6:
        return power_text(value, 6)
    return f"{value:,.10g}".replace("-", "\u2212")


def _power(value: float, _: object) -> str:
    return power_text(value)


def linear_ticks(axis: Axis, most: int, whole: bool = False) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole))
    axis.set_major_formatter(FuncFormatter(_plain))


def log_ticks(axis: Axis, low: float, high: float, most: int) -> None:
    """The densest round values of which at most so many lie between the limits."""
    decades = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)

    def count(steps: tuple[int, ...]) -> int:
        ticks = np.outer(10.0**decades, steps)
        return int(np.sum((low <= ticks) & (ticks <= high)))

    if count((1, 2, 5)) < 3:
        return linear_ticks(axis, max(2, most - 1))
    steps = next((it for it in ((1, 2, 5), (1, 3)) if count(it) <= most and count((1,)) < 4), (1,))
    if count(steps) < 2:
        steps = (1, 3)
    stride = math.ceil(count((1,)) / (most + 1)) or 1
    axis.set_major_locator(LogLocator(10**stride, subs=steps, numticks=999))
    in_powers = low < 5e-4 or high >= 1e5 or (high >= 1e4 and steps == (1,))
    axis.set_major_formatter(FuncFormatter(_power if in_powers else _plain))


def share_ticks(axis: Axis, most: int) -> None:
    set_limits(axis, -0.04, 1.04)
    axis.set_major_locator(MultipleLocator(0.25 if most >= 5 else 0.5))
    axis.set_major_formatter(PercentFormatter(1, decimals=0))


def _gap(ascending: Floats, which: Callable[[Floats], float] = max) -> float:
    """The largest, or the smallest, as a share of the whole range."""
    return which(np.diff(ascending)) / np.ptp(ascending) if len(ascending) > 1 else 1


def value_ticks(axis: Axis, values: Iterable[float], most: int, is_size: bool = False) -> None:
    """For the values of a sweep: logarithmic if that spaces them more evenly, with room for a 0."""
    ticks = np.unique(list(values))
    positive = ticks[ticks > 0]
    is_wide = len(positive) > 1 and ticks[0] >= 0 and positive[-1] >= 8 * positive[0]
    is_uneven = is_wide and (
        (len(positive) == 2 and positive[-1] > 20 * positive[0])
        or _gap(np.log(positive)) < _gap(positive)
    )
    places = ticks
    if is_size or (is_uneven and ticks[0] > 0):
        set_scale(axis, "log")
        places, margin = np.log(ticks), max(ticks[-1] / ticks[0], 1.1) ** 0.06
        set_limits(axis, ticks[0] / margin, ticks[-1] * margin)
        log_ticks(axis, ticks[0] / margin, ticks[-1] * margin, most)
    elif is_uneven:
        decades = math.log10(positive[-1] / positive[0])
        set_scale(axis, "symlog", linthresh=positive[0], linscale=0.9 * decades / (most - 1))
        set_limits(axis, -0.3 * positive[0], positive[-1] * 10 ** (0.07 * decades))
        powers = 10.0 ** np.arange(*np.ceil(np.log10(positive[[0, -1]]) + np.array([-1e-9, 1e-9])))
        shown = powers if len(powers) > 2 else positive
        shown = np.append(0, shown[:: -math.ceil(len(shown) / (most - 1))][::-1])
        axis.set_ticks(shown, list(map(number_text, shown)))
        return
    else:
        linear_ticks(axis, most, whole=not np.any(ticks % 1))
    # A few short values are best marked themselves.
    texts = list(map(number_text, ticks))
    room = (1 + max(map(len, texts))) / 6.5 / most
    is_round = is_size or all(float(f"{tick:.3g}") == tick for tick in ticks)
    if is_round and len(ticks) <= 12 and _gap(places, min) > room:
        axis.set_ticks(ticks, texts)
