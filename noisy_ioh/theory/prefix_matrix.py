"""The chain of `prefix_levels` as one matrix, for the distribution of the runtime.

Under `parent`, a state whose tail may matter is split by the number of zeros in that tail. In any
other state the tail counts as uniform, which it is but for the few runs that have already ended.
"""

import math
from collections.abc import Collection

import numpy as np

from ..core.arrays import Floats, Integers
from ..operators.flips import FlipCounts
from ..operators.moves import log_move_matrix
from .model import Flips, Model

State = tuple[int, int, int]  # the stored value, the zeros in the prefix, and the next bit
_LOST, _DONE = -2, -1


def first_cut_off(model: Model, error: float) -> int:
    """Guess the number of zeros in the prefix that hardly a run ever has."""
    if not model.noise.independent:
        return 2
    ratio = min(0.9, 1.5 * model.noise.rate * max(1, model.mutation.mean))
    return min(model.n + 1, math.ceil(math.log(error / model.n) / math.log(ratio)))


def size_of(model: Model, cut_off: int) -> int:
    """Count the states. The number of split ones is a guess."""
    size = 2 * (model.n + 1) * cut_off - cut_off * (cut_off - 1)
    if model.confirming:
        return size
    longest = min(model.n, max(0, 32 + math.log2(model.noise.rate)))
    return size + int(longest**2 * (1 + min(cut_off, 12) / 6))


def prefix_matrix(model: Model, cut_off: int, error: float) -> tuple[Floats, Floats]:
    """Return the moves and the start. The last two columns are for too many zeros, and the end."""
    n = model.n
    states = [
        (s, j, b)
        for s in range(n + 1)
        for j in range(min(s + 1, cut_off))
        for b in range(1 + (s < n))
    ]
    moves, start = _matrix(model, states, cut_off, ())
    if model.confirming:
        return moves, start
    below_top = [state for state in states if state[0] < n]
    split = _worth_splitting(n, below_top, moves, start, error)
    return _matrix(model, states, cut_off, split)


def _worth_splitting(
    n: int, states: list[State], moves: Floats, start: Floats, error: float
) -> set[State]:
    """A tail is uniform but for the runs that have ended. We weigh those by a state's visits."""
    count = len(states)
    jumps = moves[:count].copy()
    np.fill_diagonal(jumps, 0)
    jumps /= jumps.sum(axis=1, keepdims=True) + 1e-300
    visits = np.linalg.solve(np.eye(count) - jumps[:, :count].T, start[:count])
    ended = np.zeros(n)  # by level: the chance to have held the optimum there or below
    for (s, j, b), often in zip(states, visits, strict=True):
        if (j, b) == (0, 1):
            ended[s:] += often * 0.5 ** (n - s - 1)
    return {
        (s, j, b)
        for (s, j, b), often in zip(states, visits, strict=True)
        if ended[s] * (1 if (j, b) == (0, 1) else min(1, often)) > error
    }


def _columns(n: int, states: list[State], split: Collection[State]) -> dict[State, Integers]:
    """A state has a column for each number of zeros in its tail. They count back from the end."""
    columns, first = {}, _LOST
    for state in reversed(states):
        s, j, b = state
        ends = state == (n, 0, 0) or (state in split and (j, b) == (0, 1))
        count = (n - s if state in split else 1) - ends
        columns[state] = np.array([_DONE] * ends + list(range(first - count, first)))
        first -= count
    return columns


def _matrix(
    model: Model, states: list[State], cut_off: int, split: Collection[State]
) -> tuple[Floats, Floats]:
    n, most, columns = model.n, cut_off + 2, _columns(model.n, states, split)
    size = -min(_LOST, *(own.min() for own in columns.values()))
    moves, lowest_split = np.zeros((size, size)), min((s for s, *_ in split), default=n)
    # V(s + 1, k) for each number of zeros in the tail, as a measure on the states above s.
    above = np.zeros((most + 2, 1, 2))
    for s in range(n, -1, -1):
        bits, zeros, tails = 1 + (s < n), min(s + 1, cut_off), above.shape[1]
        noise = np.exp(model.noise.log_pattern(min(s + 1, n), most + 2))
        width = -min(_LOST, *(columns[s, j, b].min() for j, b in np.ndindex(zeros, bits)))
        width = max(width, above.shape[2])
        # Where an accepted offspring leads that has k zeros in the prefix, and then this bit.
        accepted = np.zeros((min(s, most) + 1, bits, tails, width))
        for k, bit in np.ndindex(accepted.shape[:2]):
            accepted[k, bit, :, -above.shape[2] :] = above[k + 1 - bit]
            accepted[k, bit, np.arange(tails), columns.get((s, k, bit), _LOST)] += noise[k + bit]
        rows = _mutated(model.mutation, s, zeros, accepted)
        for j, b in np.ndindex(zeros, bits):
            row = rows[j, b] if (s, j, b) in split else _uniform(tails) @ rows[j, b]
            moves[columns[s, j, b], -width:] = row
        if lowest_split < s < n:  # the next bit becomes a part of the tail
            above, share = np.zeros((most + 2, tails + 1, width)), np.arange(tails)[:, None] / tails
            above[: len(accepted), :-1] = (1 - share) * accepted[:, 1]
            above[: len(accepted), 1:] += (share + 1 / tails) * accepted[:, 0]
        else:
            above = np.zeros((most + 2, 1, width))
            above[: len(accepted), 0] = _uniform(tails) @ accepted.mean(axis=1)
    return moves[:_LOST], above[0, 0]


def _uniform(tails: int) -> Floats:
    """Return the distribution of the zeros among tails - 1 uniform bits."""
    return np.array([math.comb(tails - 1, zeros) / 2 ** (tails - 1) for zeros in range(tails)])


def _mutated(mutation: Flips, s: int, zeros: int, accepted: Floats) -> Floats:
    """Turn where each offspring leads into where each parent with fewer than `zeros` zeros does."""
    from scipy.special import comb

    most, bits, tails, _ = accepted.shape
    pattern = np.exp(mutation.log_pattern(min(s + 1, mutation.n), zeros + most + 1))
    j, b, k, bit, repaired = np.ix_(*map(np.arange, (zeros, bits, most, bits, zeros)))
    created = k - j + repaired
    flipped = np.clip(repaired + created + (bit != b), 0, len(pattern) - 1)
    offspring = (comb(j, repaired) * comb(s - j, created) * pattern[flipped]).sum(axis=-1)
    if tails == 1:
        return np.tensordot(offspring, accepted)
    length = tails - 1
    if mutation.independent:
        tail = np.exp(log_move_matrix(FlipCounts.binomial(length, mutation.rate), length))
        return np.tensordot(offspring, tail @ accepted)
    # One flip at most: of the mutations that spare the prefix, some change the tail.
    change = np.exp(log_move_matrix(FlipCounts({1: 1}), length)) - np.eye(tails)
    changed: Floats = length * mutation.rate * change @ accepted[:zeros]
    return np.tensordot(offspring, accepted) + changed
