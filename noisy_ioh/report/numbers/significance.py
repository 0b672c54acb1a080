"""Pairwise tests. NaN stands for a test that does not apply, and is shown as a dash."""

import math

import numpy as np

from ...core.arrays import Floats
from .samples import Sample

_MOST_FOR_EXACT = 8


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


def mann_whitney(a: Sample, b: Sample, constants_too: bool = False) -> tuple[float, float]:
    """The two-sided p-value, and Vargha and Delaney's A12 = P(a > b) + P(a = b)/2.

    Runs that outlast the earliest censoring time tie for the last rank.
    """
    horizon = min(a.horizon, b.horizon)
    x, y = (np.where(s.finished & (s.values <= horizon), s.values, np.inf) for s in (a, b))
    if x.min() == x.max() and y.min() == y.max() and (x[0] == y[0] or not constants_too):
        effect = float(x[0] > y[0]) + float(x[0] == y[0]) / 2
        return math.nan, math.nan if x[0] == y[0] == np.inf else effect
    pairs, y = len(x) * len(y), np.sort(y)
    wins = float(y.searchsorted(x, "left").sum() + y.searchsorted(x, "right").sum()) / 2
    if min(len(x), len(y)) <= _MOST_FOR_EXACT:
        from scipy.stats import mannwhitneyu

        return float(mannwhitneyu(x, y).pvalue), wins / pairs
    # SciPy's normal approximation. Importing and calling it would take a sixth of a report's time.
    total, ties = len(x) + len(y), np.unique(np.append(x, y), return_counts=True)[1] * 1.0
    variance = pairs / 12 * (total + 1 - np.sum(ties**3 - ties) / (total * (total - 1)))
    distance = abs(wins - pairs / 2) - 0.5  # with the correction for continuity
    return min(1.0, math.erfc(distance / math.sqrt(2 * variance))), wins / pairs


def holm(p_values: Floats) -> Floats:
    """Holm's adjustment over the tests that apply."""
    adjusted = np.full(len(p_values), np.nan)
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(scaled))
    return adjusted
