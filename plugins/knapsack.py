"""A problem with random instances. Its function is compiled once, for all of them and every n."""

import numba
import numpy as np

import noisy_ioh


@numba.njit
def packed_value(x, profits, weights, capacity):
    profit = weight = 0
    for i in range(len(x)):
        profit += x[i] * profits[i]
        weight += x[i] * weights[i]
    return profit if weight <= capacity else capacity - weight


def knapsack(n: int, rng, share: float = 0.5):
    """Profits and weights from 1 to 100. The knapsack holds this share of the total weight."""
    if not 0 <= share <= 1:
        raise ValueError("share must be from 0 to 1")
    profits, weights = rng.integers(1, 101, (2, n))
    capacity = int(share * weights.sum())
    best = np.zeros(capacity + 101, np.int64)  # the best profit within each weight
    for profit, weight in zip(profits, weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    return noisy_ioh.Objective(packed_value, best[capacity], arguments=(profits, weights, capacity))


@noisy_ioh.hookimpl
def register_problems(register):
    register("knapsack", knapsack, title="random knapsack")
