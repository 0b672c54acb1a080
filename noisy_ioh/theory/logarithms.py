"""Arithmetic on the logarithms of probabilities. None of it subtracts one from another."""

import math

import numpy as np

from ..core.arrays import Floats, Integers
from ..operators.moves import log_sum

NEVER = -np.inf


def log_product(a: Floats, b: Floats) -> Floats:
    """Return log(exp(a) @ exp(b)). Only entries that underflow are summed in logarithms."""
    with np.errstate(divide="ignore"):
        product = np.log(
            np.exp(np.where(a < -345, NEVER, a)) @ np.exp(np.where(b < -345, NEVER, b))
        )
    possible = np.isfinite(a).astype(float) @ np.isfinite(b).astype(float) > 0
    for row, doubtful in enumerate(possible & (product < -300)):
        if doubtful.any():
            product[row, doubtful] = log_sum(a[row] + b.T[doubtful])
    return np.asarray(product)


def sums_before(logs: Floats) -> Floats:
    """Column i holds the sum of the columns before i. One more column holds the total."""
    return np.pad(np.logaddexp.accumulate(logs, axis=1), [(0, 0), (1, 0)], constant_values=NEVER)


def sums_from(logs: Floats) -> Floats:
    """Column i holds the sum of the columns from i on. One more column holds nothing."""
    return sums_before(logs[:, ::-1])[:, ::-1]


def power_slope(low: Floats, gap: Floats, power: int) -> Floats:
    """Return ((low + gap)^power - low^power) / gap, and its limit where there is no gap."""
    if power == 1:
        return np.zeros_like(low)
    with np.errstate(invalid="ignore", divide="ignore"):
        top, growth = np.logaddexp(low, gap), np.logaddexp(0, gap - low)
        slope = np.log(-np.expm1(-power * growth)) - (gap - top)
        return np.asarray((power - 1) * top + np.where(growth > 1e-200, slope, math.log(power)))


def by_level(logs: Floats, places: Integers) -> Floats:
    """Add up the columns that have the same place. Each place has at least one."""
    order = np.argsort(places, kind="stable")
    firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
    ordered = logs[..., order]
    tops = np.maximum(np.maximum.reduceat(ordered, firsts, axis=-1), -1e300)
    sums = np.add.reduceat(np.exp(ordered - tops[..., places[order]]), firsts, axis=-1)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(sums) + tops)
