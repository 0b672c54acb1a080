"""The value of a parameter at which the share of successful runs falls to a level."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...specs.expressions import links_in
from ..options import Request
from . import captions
from .chart import Caption, Chart, Panel, Scale, tidy
from .estimates import SIZE, curves_at
from .groups import Group
from .legend import Placed, arrange, in_order
from .measures import divisor_of, seconds_each, spread_of, success
from .names import Names, sentence
from .predictions import Prediction, Predictions
from .samples import success_interval
from .sweeps import Point, place, swept

_STEPS = 8  # about as many chances as an exact tolerance takes
Link = Callable[[Floats], Floats]
# A share falls along an S. These straighten a symmetric one, and those that are skewed either way.
_SHAPES: tuple[Link, ...] = (
    lambda share: np.log(share) - np.log1p(-share),
    lambda share: np.log(-np.log1p(-share)),
    lambda share: -np.log(-np.log(share)),
)


class Crossing(NamedTuple):
    value: float
    low: float
    high: float
    bound: str = ""  # where the sweep does not bracket it


def crossing(xs: Floats, successes: Floats, runs: Floats, level: float) -> Crossing:
    """Where the success rate falls to `level` along the ascending `xs`, after its highest value.

    The interval reaches from where Wilson's lower limits first fall to the level to where his upper
    ones last do. Between two values of the sweep, it allows for each of the shapes above.
    """
    from scipy.optimize import isotonic_regression

    least = 0.0 if xs[0] >= 0 else -math.inf
    # A little noise can help, so the highest share need not be the first.
    peak = len(xs) - 1 - int(np.argmax((successes / runs)[::-1]))
    first = xs[0]
    xs, successes, runs = xs[peak:], successes[peak:], runs[peak:]
    lows, highs = np.transpose(list(map(success_interval, successes, runs)))
    low, high = least, first
    if lows[0] >= level:
        falls = np.flatnonzero(lows < level)
        low = min(_between(xs, lows, falls[0], level)) if len(falls) else xs[-1]
    if len(above := np.flatnonzero(highs >= level)):
        high = math.inf if highs[-1] >= level else max(_between(xs, highs, above[-1] + 1, level))
    shares = isotonic_regression(successes / runs, weights=runs, increasing=False).x
    if shares[-1] >= level:
        return Crossing(xs[-1], low, high, "at least")
    if shares[0] < level:
        return Crossing(first, low, high, "at most")
    # No sample shows that a chance is 0 or 1.
    shares = shares.clip(
        np.minimum(0.5 / runs, level / 2), np.maximum(1 - 0.5 / runs, (1 + level) / 2)
    )
    value = _between(xs, shares, int(np.argmax(shares < level)), level)[0]
    return Crossing(value, min(low, value), max(high, value))


def _between(xs: Floats, shares: Floats, after: int, level: float) -> list[float]:
    """Where the level is met just before xs[after], by each shape on a log and a linear axis."""
    left, right = xs[after - 1 : after + 1]
    parts = []
    for shape in _SHAPES:
        with np.errstate(divide="ignore"):
            above, at, below = shape(np.array([shares[after - 1], level, shares[after]]))
        parts.append(1.0 if above == math.inf else (above - at) / (above - below))
    on_log = [left * (right / left) ** part for part in parts] if left > 0 else []
    return [*on_log, *(left + part * (right - left) for part in parts)]


def _exact(points: list[Point], xs: Floats, near: float, level: float, seconds: float) -> float:
    """Where the exact chance falls to the level, if it does so within the sweep."""
    from scipy.optimize import brentq

    group, column = points[-1].group, points[-1].along[0]
    is_alike = len(xs) > 1 and all(
        (it.group.limits, it.group.problem) == (group.limits, group.problem) for it in points
    )
    if not (seconds and is_alike and column in group.parameters) or column in group.scenario.links:
        return math.nan

    @cache
    def surplus(x: float) -> float:
        if math.isnan(chance := Prediction(group, (column, x)).chance(seconds)):
            raise NoisyIOHError("the theory does not have this chance")
        return chance - level

    with suppress(NoisyIOHError):
        after = int(np.clip(np.searchsorted(xs, near), 1, len(xs) - 1))
        step = 1 if surplus(xs[after]) >= 0 else -1
        while 0 < after < len(xs):
            if surplus(xs[after - 1]) >= 0 > surplus(xs[after]):
                return float(brentq(surplus, xs[after - 1], xs[after], xtol=1e-300, rtol=1e-5))
            after += step
    return math.nan


def _parameter(request: Request, groups: list[Group]) -> str:
    noises = [name for name in swept(groups) if name.startswith("noise_")]
    if not (request.along if request.x else len(noises) == 1):
        hint = f", one of {', '.join(noises)}" if noises else ", such as noise_q"
        raise NoisyIOHError(f"the tolerance needs a swept parameter as x{hint}")
    return request.x or noises[0]


def tolerance(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    column, level = _parameter(request, groups), 0.5 if request.level is None else request.level
    for text in (request.per or "", *(request.curves or {}).values()):
        for name in set(links_in(text)) & set(links_in(column)):
            raise NoisyIOHError(f"{text} cannot name {name}, which has no one value in a tolerance")
    points = [point for point in place(groups, (column,)) if not point.is_baseline]
    groups = list(dict.fromkeys(point.group for point in points))
    measure = success(request, groups, predict, names)
    arranged = arrange(points, request, names, ["n"], measure.stop_of)
    sweeps: dict[tuple[str, str, int], list[Placed]] = defaultdict(list)
    for placed in arranged.placed:
        sweeps[placed.label, placed.panel, placed.point.group.n].append(placed)
    (name, symbol), (suffix, divisor) = names.parameter(column, groups), divisor_of(request.per)
    scale = Scale(f"tolerated {name}{suffix}", "log", symbol=symbol + suffix)
    rows, panels, seconds = [], {}, seconds_each(request, _STEPS * len(sweeps))
    unconfirmed: list[Group] = []  # those that bear on a tolerance
    for (_, panel, n), sweep in sweeps.items():
        own = [placed.point for placed in sweep]
        xs, ends = np.array([it.values[0] for it in own]), [measure.runs_of(it.group) for it in own]
        successes, runs = np.transpose([(it.finished.sum(), len(it.values)) for it in ends])
        found = crossing(xs, successes, runs, level)
        exact = _exact(own, xs, found.value, level, seconds) if measure.has_theory else math.nan
        numbers = {"value": found.value, "low": found.low, "high": found.high, "exact": exact}
        numbers |= {"low": math.nan, "high": math.nan} if request.spread == "none" else {}
        panels[panel] = own[0], Panel(SIZE, scale)
        last = xs[min(int(np.searchsorted(xs, found.value)), len(xs) - 1)]
        doubtful = [
            it.group for it in own if measure.is_unconfirmed(it.group) and it.values[0] <= last
        ]
        unconfirmed += doubtful
        rows.append(
            sweep[0].columns
            | {key: float(value) / divisor(own[0].group) for key, value in numbers.items()}
            | {"x": n, "censored": bool(found.bound), "bound": found.bound}
            | {"unconfirmed": bool(doubtful)}
            | {"parameter": column, "level": level, "unit": scale.label}
            | curves_at(own[0], request, divisor)
        )
    table = tidy(rows)
    subject = f"the {name} at which the success rate falls to {100 * level:g}%"
    subject += suffix.replace(" / ", ", divided by ", 1)
    content = [
        f"{sentence(subject)}. Higher values are more robust.",
        f"The success rate is the {measure.subject}, from {captions.runs_text(groups)} at each "
        f"value of {symbol}.",
    ]
    arrow = "An arrow marks a bound, where the sweep does not bracket the value."
    reading = ["Bars are 95% intervals."] if measure.bars else []
    reading += captions.marks(table, arrow)
    notes = arranged.notes + captions.unconfirmed(unconfirmed, " (behind the boxed points)")
    return Chart(
        "lines" if table["n"].nunique() > 1 else "rows", table, in_order(panels), arranged.looks,
        arranged.legend, arranged.heading(subject), Caption(content, reading, arranged.setting()),
        groups, notes + captions.best_seen(groups) + captions.on_problems(groups), rows="label",
        spread=spread_of(request), named=arranged.named,
    )  # fmt: skip
