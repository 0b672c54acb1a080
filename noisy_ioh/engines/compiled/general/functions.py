"""Objective functions of (string, integers, values). `problems.pbo_tables` fills the last two."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from ....core.arrays import Floats, Integers
from ....core.streams import mixed
from ....jit.kernels import NO_ALLOCATION, at, helper_options, inlined, kernel
from ....problems.distorted import bonus, uniform_draw

String = NDArray[np.uint8]
for _helper in (mixed, uniform_draw, bonus):
    register_jitable(**helper_options())(_helper)


@cache
def compiled_function(name: str) -> Callable[[String, Integers, Floats], float]:
    function: Callable[[String, Integers, Floats], float] = globals()[name]
    return kernel(function, no_cfunc_wrapper=False, **NO_ALLOCATION)


@inlined
def _ones(x: String, start: int, stop: int) -> int:
    count = np.int32(0)
    for i in range(start, stop):
        count = np.int32(count + x[at(i)])
    return int(count)


def counted(x: String, integers: Integers, values: Floats) -> float:
    return float(values[_ones(x, 0, len(x))])


def weighted(x: String, weights: Integers, values: Floats) -> float:
    total = 0
    for i in range(len(x)):
        total += weights[i] if x[i] else 0
    return float(total)


def distorted(x: String, keys: Integers, shape: Floats) -> float:
    code = keys[len(x)]
    for i in range(len(x)):
        code += keys[i] if x[i] else 0
    return _ones(x, 0, len(x)) + bonus(np.uint64(code), shape)


def leading(x: String, positions: Integers, values: Floats) -> float:
    count = 0
    while count < len(positions) and x[at(positions[at(count)])]:
        count += 1
    return float(values[count])


def blocks(x: String, integers: Integers, values: Floats) -> float:
    """Each block's pattern has a value; a short last block has its own, from entry 16 on.

    The sum ends with the first block that is worth less than integers[1].
    """
    size, total, start = integers[0], 0.0, 0
    while start + size <= len(x):
        pattern = int(x[at(start)]) + 2 * int(x[at(start + 1)]) + 4 * int(x[at(start + 2)])
        value = values[at(pattern + 8 * int(x[at(start + 3)]) if size == 4 else pattern)]
        total, start = total + value, start + size
        if value < integers[1]:
            return float(total)
    pattern = 0
    for i in range(start, len(x)):
        pattern += int(x[i]) << i - start
    return float(total + values[16 + pattern])


def agreeing(x: String, ends: Integers, values: Floats) -> float:
    """Count the edges whose ends are equal. All first ends come before all second ones."""
    edges, total = len(ends) // 2, 0
    for i in range(edges):
        total += x[at(ends[i])] == x[at(ends[at(edges + i)])]
    return float(total)


def traps(x: String, integers: Integers, values: Floats) -> float:
    whole, rest, total = len(x) // 5, len(x) % 5, 0.0
    for block in range(whole):
        total += values[_ones(x, 5 * block, 5 * block + 5)]
    if rest:
        ones = _ones(x, 4 * whole, len(x))  # so in ioh, though the last block starts later
        total += 1.0 if ones == rest else (rest - 1.0 - ones) / rest
    return float(total)


def nk(x: String, partners: Integers, values: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += values[at(4 * i + int(x[i]) + 2 * int(x[at(partners[i])]))]
    return float(-(total / len(x)))


@inlined
def _both(x: String, first: int, second: int, length: int) -> int:
    count = np.int32(0)
    for i in range(length):
        count = np.int32(count + (x[at(first + i)] & x[at(second + i)]))
    return int(count)


def labs(x: String, integers: Integers, values: Floats) -> float:
    n, energy = len(x), 0.0
    for shift in range(1, n):
        unequal = np.int32(0)
        for i in range(n - shift):
            unequal = np.int32(unequal + (x[at(i)] ^ x[at(i + shift)]))
        energy += float(n - shift - 2 * int(unequal)) ** 2
    return n * n / 2 / energy if energy else math.inf


def independent_set(x: String, integers: Integers, values: Floats) -> float:
    """The graph is two paths side by side, and each vertex also meets its opposite's neighbours."""
    half = len(x) // 2
    edges = _both(x, 0, 1, half - 1) + _both(x, half, half + 1, half - 1)
    edges += _both(x, 0, half + 1, half - 1) + _both(x, 1, half, half - 1)
    return float(_ones(x, 0, 2 * half) - 2 * half * edges)


@inlined
def _surplus(x: String, start: int, step: int, length: int) -> int:
    count = 0
    for i in range(length):
        count += int(x[at(start + i * step)])
    return max(0, count - 1)


def queens(x: String, integers: Integers, values: Floats) -> float:
    side, attacks = int(math.sqrt(len(x)) + 0.5), 0
    for i in range(side):
        attacks += _surplus(x, i * side, 1, side) + _surplus(x, i, side, side)
        attacks += _surplus(x, i, side + 1, side - i) + _surplus(x, i, side - 1, i + 1)
        if i:
            attacks += _surplus(x, i * side, side + 1, side - i)
            attacks += _surplus(x, i * side + side - 1, side - 1, side - i)
    return float(_ones(x, 0, len(x)) - side * attacks)
