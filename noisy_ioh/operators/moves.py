"""What FlipCounts does to the number of ones. In logarithms, as moves get as rare as n^-n."""

import math

import numpy as np

from ..core.arrays import Floats
from .flips import FlipCounts, independent_rate


def log_sum(logs: Floats, axis: int = -1) -> Floats:
    top = np.max(logs, axis, keepdims=True, initial=-1e300)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.exp(logs - top).sum(axis)) + top.squeeze(axis))


def log_factorials(n: int) -> Floats:
    return np.array([math.lgamma(k + 1) for k in range(n + 1)])


def log_masks(flips: FlipCounts, n: int) -> Floats:
    """Return for k = 0, ..., n the log probability that k given bits flip, and no others."""
    k, rate = np.arange(n + 1), independent_rate(flips, n)
    if rate is not None and 0 < rate < 1:  # the table leaves out the rarest counts
        return np.asarray(k * math.log(rate) + (n - k) * math.log1p(-rate))
    factorials = log_factorials(n)
    with np.errstate(divide="ignore"):
        counts = np.log(np.pad(flips.probabilities, (0, n + 1 - len(flips.probabilities))))
    return np.asarray(counts + factorials + factorials[::-1] - factorials[n])


def log_moves(flips: FlipCounts, n: int, reach: int) -> Floats:
    """Row u, column reach + d is the log probability of going from u ones to u + d.

    Only up to `reach` flips are counted.
    """
    factorials, masks = log_factorials(n), np.full(2 * reach + 1, -np.inf)
    masks[: reach + 1] = log_masks(flips, n)[: reach + 1]

    def ways(total: int) -> Floats:
        chosen = np.arange(min(total, reach) + 1)
        return np.asarray(factorials[total] - factorials[chosen] - factorials[total - chosen])

    moves = np.full((n + 1, 2 * reach + 1), -np.inf)
    for ones in range(n + 1):
        down, up = ways(ones), ways(n - ones)
        a, b = np.arange(len(down))[:, None], np.arange(len(up))  # the ones and zeros that flip
        terms = np.full((len(down), len(down) + len(up) - 1), -np.inf)
        terms[a, len(down) - 1 + b - a] = down[:, None] + up + masks[a + b]
        moves[ones, reach + 1 - len(down) : reach + len(up)] = log_sum(terms, axis=0)
    return moves


def reach_of(flips: FlipCounts, n: int) -> int:
    """Return the most bits that can flip."""
    return n if independent_rate(flips, n) else len(flips.probabilities) - 1


def log_move_matrix(flips: FlipCounts, n: int) -> Floats:
    """Row u, column v is the log probability of going from u ones to v."""
    reach, ones = reach_of(flips, n), np.arange(n + 1)
    band = np.pad(log_moves(flips, n, reach), [(0, 0), (1, 1)], constant_values=-np.inf)
    columns = np.clip(ones - ones[:, None], -reach - 1, reach + 1) + reach + 1
    return np.take_along_axis(band, columns, axis=1)
