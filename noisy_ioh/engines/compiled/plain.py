"""The kernel that performs every iteration, at a cost in proportion to the bits flipped.

The string is flipped in place and flipped back, and fitness is updated from the flips.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...jit import inlined, kernel
from ...operators import Floats, Rng
from .bookkeeping import finish, is_done, note_noisy, note_parent, note_true
from .memory import (
    ASYMMETRIC_NOISE,
    CAUCHY_NOISE,
    CHANGES_PER_SLICE,
    FLIP_NOISE,
    GAUSSIAN_NOISE,
    MUTATION,
    OFFSPRING_NOISE,
    Memory,
    Run,
)


def tables(mutation: Floats, noise: Floats) -> Floats:
    """The cumulative distributions of the flip counts, in rows MUTATION and OFFSPRING_NOISE."""
    rows = np.ones((2, max(len(mutation), len(noise))))
    for row, probabilities in zip(rows, (mutation, noise), strict=True):
        row[: len(probabilities) - 1] = np.cumsum(probabilities[:-1])
    return rows


@inlined
def _draw_flips(run: Run, memory: Memory, row: int, rng: Rng) -> int:
    if memory.tables[row, 0] == 1:
        return 0
    draw, count = rng.random(), 0
    while draw >= memory.tables[row, count]:
        count += 1
    positions = memory.positions
    for i in range(count):  # the first steps of a shuffle give distinct positions
        j = i + int(rng.random() * (run.n - i))
        positions[i], positions[j] = positions[j], positions[i]
        memory.flips[row, i] = positions[i]
    return count


@inlined
def _draw_asymmetric(run: Run, memory: Memory, rng: Rng) -> int:
    if rng.random() >= run.noise_scale:
        return 0
    start, size = (
        (0, run.zero_bits) if rng.random() < 0.5 else (run.zero_bits, run.n - run.zero_bits)
    )
    if size == 0:
        start, size = 0, run.n
    memory.flips[OFFSPRING_NOISE, 0] = memory.grouped[start + int(rng.random() * size)]
    return 1


@inlined
def _regroup(run: Run, memory: Memory, position: int) -> None:
    """Move a flipped position to the other side of `grouped`, which lists 0-bits, then 1-bits."""
    place = memory.place[position]
    if place < run.zero_bits:
        run.zero_bits -= 1
        border = run.zero_bits
    else:
        border = run.zero_bits
        run.zero_bits += 1
    other = memory.grouped[border]
    memory.grouped[place], memory.grouped[border] = other, position
    memory.place[other], memory.place[position] = place, border


@inlined
def _toggle(run: Run, memory: Memory, row: int, count: int) -> None:
    for i in range(count):
        memory.x[memory.flips[row, i]] ^= 1
    if row == MUTATION and run.noise_kind == ASYMMETRIC_NOISE:
        for i in range(count):
            _regroup(run, memory, memory.flips[row, i])


@inlined
def _flip(run: Run, memory: Memory, row: int, count: int, fitness: int) -> int:
    """Apply the flips to a string of the given fitness, and return its new one."""
    _toggle(run, memory, row, count)
    if not run.leading_ones:
        for i in range(count):
            fitness += 1 if memory.x[memory.flips[row, i]] else -1
        return fitness
    for i in range(count):
        fitness = min(fitness, memory.flips[row, i])
    while fitness < run.n and memory.x[fitness]:
        fitness += 1
    return fitness


@inlined
def _evaluate(run: Run, memory: Memory, true: int, rng: Rng) -> float:
    if run.noise_kind in (FLIP_NOISE, ASYMMETRIC_NOISE):
        if run.noise_kind == FLIP_NOISE:
            count = _draw_flips(run, memory, OFFSPRING_NOISE, rng)
        else:
            count = _draw_asymmetric(run, memory, rng)
        if count == 0:
            return float(true)
        noisy = _flip(run, memory, OFFSPRING_NOISE, count, true)
        _toggle(run, memory, OFFSPRING_NOISE, count)
        return float(noisy)
    if run.noise_kind == GAUSSIAN_NOISE:
        z = rng.standard_normal()
    elif run.noise_kind == CAUCHY_NOISE:
        z = math.tan(math.pi * (rng.random() - 0.5))
    else:
        z = 2 * rng.random() - 1
    return float(
        true + run.noise_scale * z * (true + run.noise_offset if run.multiplicative else 1)
    )


@inlined
def _median(values: Floats) -> float:
    """By selection in place; numpy's median would allocate in every iteration."""
    middle, low, high = len(values) // 2, 0, len(values) - 1
    while low < high:
        pivot, i, j = values[middle], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = (i if j < middle else low), (j if middle < i else high)
    below = values[middle] if len(values) % 2 else values[0]
    for i in range(middle):
        below = max(below, values[i])
    return float(below + values[middle]) / 2


@inlined
def _measure(run: Run, memory: Memory, true: int, rng: Rng) -> float:
    if note_true(run, memory, true):
        for i in range(run.n):
            memory.best_x[i] = memory.x[i]
    total = 0.0
    for i in range(run.samples):
        noisy = _evaluate(run, memory, true, rng)
        note_noisy(run, noisy)
        memory.samples[i] = noisy
        total += noisy
    if run.samples == 1:
        return total
    return _median(memory.samples) if run.median else float(total / run.samples)


@inlined
def _adopt(run: Run, memory: Memory, true: int, value: float) -> None:
    run.true, run.stored = true, value
    if run.counting and true < value:
        zeros = 0
        for i in range(true, int(value)):
            zeros += memory.x[i] == 0
        run.max_zeros = max(run.max_zeros, zeros)


@inlined
def _start(run: Run, memory: Memory, rng: Rng) -> None:
    true = 0
    for i in range(run.n):
        memory.x[i] = rng.random() < 0.5
        if memory.x[i] and (true == i or not run.leading_ones):
            true += 1
        memory.positions[i] = memory.grouped[i] = memory.place[i] = i
    for i in range(run.n):
        if memory.x[i] == memory.mask[i]:  # noise acts on the bits that the optimizer holds
            _regroup(run, memory, i)
    _adopt(run, memory, true, _measure(run, memory, true, rng))
    note_parent(run, memory)


@inlined
def _renews(run: Run, rng: Rng) -> bool:
    if run.renew_probability == 0 or (
        run.renew_every > 1 and (run.iterations + 1) % run.renew_every
    ):
        return False
    return bool(run.renew_probability == 1 or rng.random() < run.renew_probability)


@kernel
def advance(runs: NDArray[np.void], memory: Memory, steps: int, rng: Rng) -> None:
    run: Run = runs[0]
    if run.evaluations == 0:
        _start(run, memory, rng)
    for _ in range(steps):
        renews = _renews(run, rng)
        affordable = run.evaluations + run.samples * (1 + renews) <= run.max_evaluations
        if is_done(run) or run.iterations >= run.max_iterations or not affordable:
            finish(run)
            return
        if renews:
            run.stored = _measure(run, memory, run.true, rng)
        count = _draw_flips(run, memory, MUTATION, rng)
        true = _flip(run, memory, MUTATION, count, run.true)
        value = _measure(run, memory, true, rng)
        run.iterations += 1
        if value >= run.stored:
            _adopt(run, memory, true, value)
        else:
            _toggle(run, memory, MUTATION, count)
        note_parent(run, memory)
        if run.changes >= CHANGES_PER_SLICE:
            return
