"""One level of the chain on (stored fitness s, zeros j among the first s bits, next bit b).

State (j, b) has the index 2j + b. Its rate of leaving can be as small as n^-j, so probabilities
are built in logarithms, and the unknown is the expected time times that rate, which is moderate.
docs/theory.md has the derivation.

The *tail* is the bits after b. A time that depends on it is a sum of terms, of which term r is a
number times the product of r of its bits, read as +1 and -1. Mutation only scales a term, so each
is a system of its own. Term 0 is the mean over a uniform tail, and is all that `confirmed` needs.
"""

import math

import numpy as np

from ..core.arrays import Floats
from ..jit.kernels import at, inlined, kernel


@inlined
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if low < high - 40 or low == -math.inf else high + math.log1p(np.exp(low - high))


@inlined
def _log_mutation(
    j: int, target: int, extra: int, most: int, ones: Floats, factorials: Floats, pattern: Floats
) -> float:
    """Return log P(mutation turns j zeros into `target`), with `extra` flips just past the prefix.

    `ones[c]` is the log of the ways to choose c of the prefix's ones.
    """
    high, multiple = -math.inf, 1.0  # the sum is multiple * exp(high)
    for repaired in range(max(0, j - target), j + 1):
        created = target - j + repaired
        if repaired + created + extra > most:
            break
        ways = factorials[j] - factorials[repaired] - factorials[j - repaired] + ones[created]
        term = ways + pattern[repaired + created + extra]
        if term > high:
            high, multiple = term, 1 + multiple * np.exp(high - term) if high > -math.inf else 1.0
        elif term > high - 40:
            multiple += np.exp(term - high)
        elif high > -math.inf:
            break  # the terms are log-concave, so the rest are smaller still
    return high + math.log(multiple) if multiple > 1 else high


@inlined
def _eliminate(shares: Floats, weights: Floats, exits: Floats, costs: Floats, band: int) -> None:
    """Solve time = costs + weights @ time in place, for both columns of `costs`.

    `shares` are the same transitions as shares of each state's rate of leaving, and `exits` the
    share that leaves the level. A pivot is the sum of the shares that remain, never one minus
    the rest (Grassmann, Taksar and Heyman). Column k of row i is stored at k - i + band.
    """
    for k in range(len(costs) - 1, -1, -1):
        low = max(0, k - band)
        pivot = exits[k]
        for column in range(low - k + band, band):
            pivot += shares[k, column]
        for column in range(low - k + band, band):
            shares[k, column] /= pivot
            weights[k, column] /= pivot
        exits[k] /= pivot
        costs[k, 0] /= pivot
        costs[k, 1] /= pivot
        for i in range(low, k):
            share, weight = shares[i, k - i + band], weights[i, k - i + band]
            exits[i] += share * exits[k]
            costs[i, 0] += weight * costs[k, 0]
            costs[i, 1] += weight * costs[k, 1]
            for m in range(low, k):
                own, other = at(m - i + band), at(m - k + band)
                shares[at(i), own] += share * shares[at(k), other]
                weights[at(i), own] += weight * weights[at(k), other]
    for k in range(len(costs)):
        for m in range(max(0, k - band), k):
            costs[k, 0] += weights[k, m - k + band] * costs[m, 0]
            costs[k, 1] += weights[k, m - k + band] * costs[m, 1]


@kernel
def solve_level(
    level: int,
    top: bool,
    mutation: Floats,
    noise: Floats,
    reach: int,
    most_flips: int,
    factorials: Floats,
    above: Floats,
    tail: Floats,
) -> Floats:
    """Compute V(level, .) from V(level + 1, .). Each has a row for each term.

    V(t, k) is the expected time left after an evaluation that shows at least t leading ones, of
    which noise made k given ones, times the probability that noise flips just those.

    The rows of `tail` hold three numbers for each term: the factor by which any mutation scales
    it; how much less is left of it after the mutations that spare the first level + 1 bits; and its
    share in the function that is 1 for a tail of ones, or 0 if such a tail ends no run.
    """
    terms, cutoff = above.shape[0], above.shape[1] - 2
    zeros, band = min(cutoff, level), 2 * reach + 1
    size = 2 * zeros + 2
    logs = np.full((size, 2 * band + 1), -np.inf)
    log_exits, log_loops = np.full(size, -np.inf), np.full(size, -np.inf)
    later, ones = np.zeros((terms, size)), np.zeros(reach + 1)
    for j in range(zeros + 1):
        for c in range(1, reach + 1):
            ones[c] = ones[c - 1] + np.log(max(0, level - j - c + 1) / c)
        for target in range(max(0, j - reach), min(zeros, j + reach) + 1):
            for flipped in range(1 if top else 2):
                mutated = _log_mutation(j, target, flipped, most_flips, ones, factorials, mutation)
                for bit in range(1 if top else 2):
                    state, next_bit = 2 * j + bit, bit ^ flipped
                    # The level stays if noise shows the next bit as 0, and rises if as 1.
                    stays, raised = mutated + noise[target + next_bit], target + 1 - next_bit
                    if top and target == 0:
                        log_exits[state] = stays
                    elif 2 * target + next_bit != state:
                        logs[state, 2 * target + next_bit - state + band] = stays
                    else:
                        log_loops[state] = stays
                    if not top and raised <= cutoff:
                        log_exits[state] = _log_add(log_exits[state], mutated + noise[raised])
                        chance = np.exp(mutated)
                        for r in range(terms):
                            later[r, state] += chance * above[r, raised]
    if top:  # there is no next bit, and no zeros means done: these states cost nothing
        for state in range(size):
            if state == 0 or state % 2:
                logs[state, :], log_exits[state], later[0, state] = -np.inf, 0.0, -1.0

    rates, shares = np.empty(size), np.zeros_like(logs)
    for state in range(size):
        high = log_exits[state]
        for log in logs[state]:
            high = max(high, log)
        total = np.exp(log_exits[state] - high)
        for column in range(2 * band + 1):
            if logs[state, column] > -np.inf:
                shares[state, column] = np.exp(logs[state, column] - high)
                total += shares[state, column]
        rates[state] = high + np.log(total)
        for column in range(2 * band + 1):
            shares[state, column] /= total
    weights = logs  # fresh memory costs as much as the arithmetic
    for state in range(size):
        for column in range(2 * band + 1):
            log, other = logs[state, column], state + column - band
            weights[state, column] = np.exp(log - rates[other]) if log > -np.inf else 0.0

    # Column 0 is the time; column 1 counts the iterations with the optimum, which is in state 1.
    times, exits = np.zeros((terms, size, 2)), np.empty(size)
    own_shares, own_weights = (shares.copy(), weights.copy()) if terms > 1 else (shares, weights)
    time_at_optimum = visits_at_optimum = 0.0
    for r in range(terms):
        factor, loss = tail[r, 0], tail[r, 1]
        for state in range(size):
            j, bit = state // 2, state % 2
            exits[state], staying = np.exp(log_exits[state] - rates[state]), 0.0
            times[r, state, 0] = (r == 0) + factor * later[r, state] - loss * above[r, j + 1 - bit]
            for column in range(2 * band + 1 if terms > 1 else 0):  # term 0 has the factor 1
                staying += shares[state, column]
                own_shares[state, column] = factor * shares[state, column]
                own_weights[state, column] = factor * weights[state, column]
            if r:  # what mutation takes from a term acts like one more exit
                exits[state] += (1 - factor) * (staying + np.exp(log_loops[state] - rates[state]))
                exits[state] += loss * np.exp(noise[j + bit] - rates[state])
        times[r, 1, 1] = tail[r, 2]
        _eliminate(own_shares, own_weights, exits, times[r], band)
        time_at_optimum += times[r, 1, 0]
        visits_at_optimum += times[r, 1, 1]
    # A refund for each visit, such that no time is left at the optimum, ends the run there.
    refund = time_at_optimum / visits_at_optimum if tail[0, 2] else 0.0

    entering = np.zeros((terms + 1, cutoff + 2))
    for r in range(terms):
        for k in range(zeros + 1):
            zero = times[r, 2 * k, 0] - refund * times[r, 2 * k, 1]
            zero *= np.exp(noise[k] - rates[2 * k])
            if top:
                entering[r, k] = zero
                continue
            # Whichever the next bit is, it shows as 0 and the level is this one, or as 1.
            one = times[r, 2 * k + 1, 0] - refund * times[r, 2 * k + 1, 1]
            one = one * np.exp(noise[k + 1] - rates[2 * k + 1]) + above[r, k]
            zero += above[r, k + 1]
            entering[r, k] += (one + zero) / 2
            entering[r + 1, k] = (one - zero) / 2
    return entering
