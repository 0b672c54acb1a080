"""Pairwise tests. NaN stands for a test that does not apply, and is shown as a dash."""

import math

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from .samples import Sample

_MOST_FOR_EXACT = 8
Strata = NDArray[np.int64]


def welch(a: Sample, b: Sample) -> float:
    """The two-sided p-value. A censored sample has no mean to test."""
    if math.isnan(a.sd) or math.isnan(b.sd) or not (np.ptp(a.values) or np.ptp(b.values)):
        return math.nan
    from scipy.special import stdtr

    first, second = (it.sd**2 / len(it.values) for it in (a, b))
    freedom = (first + second) ** 2 / (
        first**2 / (len(a.values) - 1) + second**2 / (len(b.values) - 1)
    )
    return float(2 * stdtr(freedom, -abs(a.mean - b.mean) / math.sqrt(first + second)))


def mann_whitney(
    a: Sample,
    b: Sample,
    strata: tuple[Strata, Strata] | None = None,
    *,
    constants_too: bool = False,
) -> tuple[float, float]:
    """The two-sided p-value, and Vargha and Delaney's A12 = P(a > b) + P(a = b)/2.

    Runs that outlast the earliest censoring time tie for the last rank. With `strata`, a run meets
    only the runs of its own stratum, and the counts of all strata are added, as by van Elteren.
    """
    horizon = min(a.horizon, b.horizon)
    x, y = a.ranked_until(horizon), b.ranked_until(horizon)
    blocks = [(x, y)]
    if strata:
        blocks = [(x[strata[0] == it], y[strata[1] == it]) for it in np.intersect1d(*strata)]
    pairs, wins, variance = map(float, sum(map(_counts, blocks), np.zeros(3)))
    if not pairs or x.min() == y.min() == np.inf:
        return math.nan, math.nan
    if not variance or (not constants_too and x.min() == x.max() and y.min() == y.max()):
        return math.nan, wins / pairs
    if len(blocks) == 1 and min(map(len, blocks[0])) <= _MOST_FOR_EXACT:
        from scipy.stats import mannwhitneyu

        return float(mannwhitneyu(*blocks[0]).pvalue), wins / pairs
    # SciPy's normal approximation. Importing and calling it would take a sixth of a report's time.
    distance = abs(wins - pairs / 2) - 0.5  # with the correction for continuity
    return min(1.0, math.erfc(distance / math.sqrt(2 * variance))), wins / pairs


def _counts(block: tuple[Floats, Floats]) -> Floats:
    """The pairs of runs, Mann and Whitney's U, and its variance with ties."""
    x, both = block[0], np.sort(np.concatenate(block))
    pairs, total = len(x) * len(block[1]), len(both)
    twice_the_ranks = both.searchsorted(x, "left") + both.searchsorted(x, "right")
    wins = (twice_the_ranks.sum() - len(x) ** 2) / 2
    ties = 1.0 * both.searchsorted(both, "right") - both.searchsorted(both, "left")  # of each value
    variance = pairs / 12 * (total + 1 - (ties @ ties - total) / (total * (total - 1)))
    return np.array([pairs, wins, variance])


def holm(p_values: Floats) -> Floats:
    """Holm's adjustment over the tests that apply."""
    adjusted = np.full(len(p_values), np.nan)
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(scaled))
    return adjusted
