"""From the distribution of one evaluation to that of the mean or median of several.

A table is the levels, and the log chance of each level for each state.
"""

import math
from collections import defaultdict

import numpy as np

from ..core.arrays import Floats
from .logarithms import NEVER, by_level, power_slope, sums_before, sums_from
from .measurements import levels_of

Table = tuple[Floats, Floats]
_MOST_AT_ONCE = 2**20


def resampled(levels: Floats, shown: Floats, samples: int, aggregate: str) -> Table:
    """States that can show the same levels are treated together, and on those levels alone."""
    groups, tables = defaultdict(list), []
    for state, possible in enumerate(np.isfinite(shown)):
        groups[possible.tobytes()].append(state)
    combine = _mean if aggregate == "mean" else _median
    for states in groups.values():
        possible = np.isfinite(shown[states[0]])
        tables.append(combine((levels[possible], shown[np.ix_(states, possible)]), samples))
    levels, places = levels_of(np.concatenate([own for own, _ in tables]))
    shown = np.full((len(shown), len(levels)), NEVER)
    for states, (own, logs) in zip(groups.values(), tables, strict=True):
        columns, places = places[: len(own)], places[len(own) :]
        np.logaddexp.at(shown, (np.array(states)[:, None], columns), logs)
    return levels, shown


def _mean(table: Table, samples: int) -> Table:
    total = table
    for digit in f"{samples:b}"[1:]:
        total = _sum(total, total)
        if digit == "1":
            total = _sum(total, table)
    return total[0] / samples, total[1]


def _sum(a: Table, b: Table) -> Table:
    levels, places = levels_of(np.add.outer(a[0], b[0]).ravel())
    step, parts = max(1, _MOST_AT_ONCE // len(places)), []
    for low in range(0, len(a[1]), step):
        pairs = a[1][low : low + step, :, None] + b[1][low : low + step, None]
        parts.append(by_level(pairs.reshape(len(pairs), -1), places))
    return levels, np.vstack(parts)


def _median(table: Table, samples: int) -> Table:
    """Two middle samples differ if half of all lie up to one level, and half from another."""
    (levels, shown), half = table, samples // 2
    if samples % 2:
        return levels, _middle_on_one_level(shown, samples)
    lower = shown + power_slope(sums_before(shown)[:, :-1], shown, half)
    upper = shown + power_slope(sums_from(shown)[:, 1:], shown, half)
    low, high = np.triu_indices(len(levels), 1)
    apart = math.log(math.comb(samples, half)) + lower[:, low] + upper[:, high]
    levels, places = levels_of(np.r_[levels, levels[low] / 2 + levels[high] / 2])
    return levels, by_level(np.c_[_middle_on_one_level(shown, samples), apart], places)


def _middle_on_one_level(shown: Floats, samples: int) -> Floats:
    """Return for each level the chance that the middle sample shows it, or both middle ones do.

    Take each sample as a uniform number, of which a level owns an interval. We integrate the
    density of the upper middle one over that. It is a polynomial, so Gauss's rule is exact.
    """
    from scipy.special import roots_legendre

    under, over = samples // 2, (samples - 1) // 2  # how many samples lie on each side of it
    below, above = sums_before(shown)[:, :-1], sums_from(shown)[:, 1:]
    total = np.full_like(shown, NEVER)
    for node, weight in zip(*roots_legendre(over + 1), strict=True):
        inside, rest = (shown + math.log((1 + sign * node) / 2) for sign in (1, -1))
        if samples % 2:
            lower = under * np.logaddexp(below, inside)
        else:  # the best of the lower half must lie in the interval too
            lower = inside + power_slope(below, inside, under)
        total = np.logaddexp(total, math.log(weight / 2) + lower + over * np.logaddexp(above, rest))
    return np.asarray(total + shown + math.log(samples * math.comb(samples - 1, under)))
