"""ioh's PBO problems as tables, for a few general functions to evaluate.

They follow the definitions in ioh 0.4.2, oddities included, on the string that is left once the
instance's disguise is taken off.
"""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Integers

_MODULUS = 2**31 - 1


class Tables(NamedTuple):
    function: str  # its name in engines/compiled/general/functions.py, which explains the others
    integers: Integers
    values: Floats


def tables(function: str, integers: ArrayLike = (), values: ArrayLike = ()) -> Tables:
    return Tables(function, np.array(integers, np.int64).ravel(), np.array(values, float).ravel())


@lru_cache(maxsize=32)
def pbo_tables(name: str, n: int) -> Tables:
    for base in ("OneMax", "LeadingOnes"):
        if name.startswith(base):
            return _variant(base == "LeadingOnes", name.removeprefix(base), n)
    positions = np.arange(n)
    if name == "Linear":
        return tables("weighted", positions + 1)
    if name == "IsingRing":
        return tables("agreeing", [positions, np.roll(positions, 1)])
    if name in ("IsingTorus", "IsingTriangular"):
        side = math.isqrt(n)
        grid = positions[: side**2].reshape(side, side)
        shifts = [(-1, 0), (0, -1), (-1, -1)][: 2 if name == "IsingTorus" else 3]
        neighbours = [np.roll(grid, shift, (0, 1)) for shift in shifts]
        return tables("agreeing", [[grid] * len(shifts), neighbours])
    if name == "ConcatenatedTrap":
        return tables("traps", values=[0.8, 0.6, 0.4, 0.2, 0, 1])
    if name == "NKLandscapes":
        partners = np.floor(next(_uniform(positions + 1)) * n)
        rows = list(itertools.islice(_uniform(2 * (positions + 1)), 4))
        return tables("nk", partners, np.transpose(rows))
    return tables({"LABS": "labs", "MIS": "independent_set", "NQueens": "queens"}[name])


def _variant(leading: bool, variant: str, n: int) -> Tables:
    if variant in ("Neutrality", "Epistasis"):
        return _blocks(leading, variant, n)
    if variant.startswith("Dummy"):
        relevant = _relevant(n, 0.5 if variant == "Dummy1" else 0.9)
        if leading:
            return tables("leading", relevant, np.arange(len(relevant) + 1))
        return tables("weighted", np.isin(np.arange(n), relevant))
    values = _rugged(variant, n)
    return tables("leading", np.arange(n), values) if leading else tables("counted", (), values)


def _rugged(variant: str, n: int) -> Integers:
    y = np.arange(n + 1)
    if variant == "Ruggedness1":
        return (y + n % 2) // 2 + 1
    if variant == "Ruggedness2":
        return np.append(np.where(y % 2 == n % 2, y + 1, np.maximum(y - 1, 0))[:n], n)
    if variant == "Ruggedness3":  # reversed within blocks of five, counted from the top
        end = n - (n - 1 - y[:n]) // 5 * 5
        return np.append(np.maximum(end - 5, 0) + end - 1 - y[:n], n)
    return y


def _blocks(leading: bool, variant: str, n: int) -> Tables:
    def value(pattern: int, size: int) -> int:
        bits = [pattern >> place & 1 for place in range(size)]
        if variant == "Neutrality":
            seen = [int(sum(bits) >= 2)] * (size == 3)
        else:  # each bit becomes the parity of all but the next; the last, of all
            seen = [(sum(bits) - sum(bits[i + 1 : i + 2])) % 2 for i in range(size)]
        return [*seen, 0].index(0) if leading else sum(seen)

    size, full = (3, 1) if variant == "Neutrality" else (4, 4)
    values = [[value(pattern, length) for pattern in range(16)] for length in (size, n % size)]
    return tables("blocks", [size, full if leading else 0], values)


def _relevant(n: int, share: float) -> list[int]:
    order, count = list(range(n)), math.floor(n * share)
    for i, (draw,) in enumerate(itertools.islice(_uniform(np.array([10_000])), count)):
        j = math.floor(draw * 1e4 / 1e4 * n)
        order[i], order[j] = order[j], order[i]
    return sorted(order[:count])


def _uniform(seeds: Integers) -> Iterator[Floats]:
    """ioh's generator, for each seed: Park and Miller's, shuffled through 32 slots."""
    state, columns = seeds.astype(np.int64), np.arange(len(seeds))
    slots = np.zeros((32, len(seeds)), np.int64)
    for step in range(39, -1, -1):
        state = state * 16807 % _MODULUS
        slots[step % 32] = state
    while True:
        slot, following = state // 67108865, state * 16807 % _MODULUS
        state = slots[slot, columns]
        slots[slot, columns] = following
        yield state / _MODULUS
