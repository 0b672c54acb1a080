"""The chain on all pairs of a string and a stored value, in plain loops.

Fitness values are exact fractions. Mutation is standard, and noise flips one bit with chance Q.
"""

import itertools
import math
import statistics
from collections import Counter
from functools import cache, partial

import numpy as np

Q = 0.4


@cache
def measurements(fitness, k, by, x):
    seen = [(fitness(x), 1 - Q)]
    seen += [(fitness((*x[:i], 1 - x[i], *x[i + 1 :])), Q / len(x)) for i in range(len(x))]
    values = Counter()
    for samples in itertools.product(seen, repeat=k):
        value = getattr(statistics, by)([value for value, _ in samples])
        values[value] += math.prod(chance for _, chance in samples)
    return values


def runtimes(
    n, fitness, *, offspring, tau, plus, k, by, renewed, confirmed, target, times, ones=None
):
    """The mean, and the chances to have ended after 0, 1, ... iterations."""
    strings = list(itertools.product((0, 1), repeat=n))
    target = max(map(fitness, strings)) if target is None else target

    measured = partial(measurements, fitness, k, by)
    members = [(x, value) for x in strings for value in measured(x)]
    unit = math.lcm(tau.denominator, *(value.denominator for _, value in members))
    shown = np.array([int(value * unit) for _, value in members])
    better, place = shown > shown[:, None], {member: i for i, member in enumerate(members)}
    noise = np.array([measured(x)[value] for x, value in members])
    moves = np.zeros((len(members), len(members)))
    for x in strings:
        flips = [sum(a != b for a, b in zip(x, y, strict=True)) for y, _ in members]
        child = np.array([(1 / n) ** count * (1 - 1 / n) ** (n - count) for count in flips])
        best = child = child * noise
        for _ in range(offspring - 1):  # the first of the best is as good as a uniform one
            pairs = np.outer(best, child)
            best = (pairs * better).sum(axis=0) + (pairs * ~better).sum(axis=1)
        for stored in measured(x):
            row = moves[place[x, stored]]
            for value, chance in measured(x).items() if renewed else [(stored, 1)]:
                wins = (shown >= int((value + tau) * unit)) | (not plus)
                row += chance * best * wins
                row[place[x, value]] += chance * best[~wins].sum()
    live = np.array([fitness(x) < target or (confirmed and v < target) for x, v in members])
    start = noise * [ones in (None, sum(x)) for x, _ in members]
    start /= start.sum()
    reached = start > 0
    for _ in members:
        reached |= moves[reached & live].any(axis=0)
    live &= reached
    start, moves = start[live], moves[np.ix_(live, live)]
    chances = [1 - (start @ np.linalg.matrix_power(moves, time)).sum() for time in times]
    if np.abs(np.linalg.eigvals(moves)).max(initial=0) > 1 - 1e-12:
        return math.inf, chances
    return start @ np.linalg.solve(np.eye(len(moves)) - moves, np.ones(len(moves))), chances
