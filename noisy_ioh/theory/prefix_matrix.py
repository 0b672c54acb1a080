"""The chain of `prefix_levels` as one matrix, for the distribution of the runtime."""

import math

import numpy as np

from ..core.arrays import Floats
from .model import Model

_LOST, _DONE = -2, -1


def first_cut_off(model: Model, error: float) -> int:
    """A guess at the number of zeros in the prefix that hardly a run ever has."""
    if not model.noise.independent:
        return 2
    ratio = min(0.9, 1.5 * model.noise.rate * max(1, model.mutation.mean))
    return min(model.n + 1, math.ceil(math.log(error / model.n) / math.log(ratio)))


def size_of(n: int, cut_off: int) -> int:
    return 2 * (n + 1) * cut_off - cut_off * (cut_off - 1)


def prefix_matrix(model: Model, cut_off: int) -> tuple[Floats, Floats]:
    """The moves and the start. The last two columns stand for too many zeros, and the end."""
    n, most = model.n, cut_off + 2
    states = [
        (s, j, b)
        for s in range(n + 1)
        for j in range(min(s + 1, cut_off))
        for b in range(1 + (s < n))
    ]
    states.remove((n, 0, 0))
    place = {state: column for column, state in enumerate(states)} | {(n, 0, 0): _DONE}
    moves = np.zeros((len(states), len(states) + 2))
    above = np.zeros((most + 2, len(states) + 2))  # V(s + 1, k), as a measure on the states
    for s in range(n, -1, -1):
        bits, length = range(1 + (s < n)), min(s + 1, n)
        mutation = np.exp(model.mutation.log_pattern(length, 2 * most + 2))
        noise = np.exp(model.noise.log_pattern(length, most + 2))
        # Where an accepted offspring leads that has k zeros in the prefix, and then this bit.
        accepted = np.zeros((min(s, most) + 1, len(bits), len(states) + 2))
        for k, bit in np.ndindex(accepted.shape[:2]):
            accepted[k, bit] = above[k + 1 - bit]
            accepted[k, bit, place.get((s, k, bit), _LOST)] += noise[k + bit]
        for j, b in np.ndindex(min(s + 1, cut_off), len(bits)):
            offspring = np.zeros(accepted.shape[:2])
            for repaired, k, bit in np.ndindex(j + 1, *offspring.shape):
                if (created := k - j + repaired) >= 0:
                    ways = math.comb(j, repaired) * math.comb(s - j, created)
                    offspring[k, bit] += ways * mutation[repaired + created + (bit != b)]
            if place[s, j, b] != _DONE:
                moves[place[s, j, b]] = np.tensordot(offspring, accepted)
        above[:] = 0
        above[: len(accepted)] = accepted.mean(axis=1)
    return moves, above[0]
