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
    if math.isnan(a.sd) or math.isnan(b.sd) or (np.ptp(a.values) == 0 and np.ptp(b.values) == 0):
        return math.nan
    from scipy.special import stdtr

    sizes = np.array([len(a.values), len(b.values)])
    variances = np.array([a.sd, b.sd]) ** 2 / sizes
    shares = variances / variances.sum()
    t = abs(a.mean - b.mean) / math.sqrt(variances.sum())
    return float(2 * stdtr(1 / np.sum(shares**2 / (sizes - 1)), -t))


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
    x, y = (np.where(s.finished & (s.values <= horizon), s.values, np.inf) for s in (a, b))
    blocks = [(x, y)]
    if strata:
        blocks = [(x[strata[0] == it], y[strata[1] == it]) for it in np.intersect1d(*strata)]
    pairs, wins, variance = map(float, sum(map(_counts, blocks), np.zeros(3)))
    if not pairs or np.all(np.append(x, y) == np.inf):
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
    x, y = block[0], np.sort(block[1])
    pairs, total = len(x) * len(y), len(x) + len(y)
    wins = (y.searchsorted(x, "left").sum() + y.searchsorted(x, "right").sum()) / 2
    ties = np.unique(np.append(x, y), return_counts=True)[1] * 1.0
    variance = pairs / 12 * (total + 1 - np.sum(ties**3 - ties) / (total * (total - 1)))
    return np.array([pairs, wins, variance])


def holm(p_values: Floats) -> Floats:
    """Holm's adjustment over the tests that apply."""
    adjusted = np.full(len(p_values), np.nan)
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(scaled))
    return adjusted
