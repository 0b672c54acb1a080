"""The kernel that performs every iteration, at a cost in proportion to the bits flipped.

The string is flipped in place and flipped back, and fitness is updated from the flips.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Floats, Integers, Rng
from ....jit.kernels import at, copy_bytes, inlined, kernel, short_loops
from ...run_setup import RunSetup
from ..records import Fields as Run
from ..records import record_type
from ..sampling import (
    ASYMMETRIC_NOISE,
    FLIP_NOISE,
    flip_count,
    flip_tables,
    median,
    operator_fields,
    unit_noise,
    with_noise,
)
from .bookkeeping import (
    CHANGES_PER_SLICE,
    FLOATS,
    INTEGERS,
    Log,
    finish,
    is_over,
    new_log,
    note_noisy,
    note_parent,
    note_true,
    renews_now,
)
from .driver import Driver

MUTATION, NOISE = range(2)  # the rows of `flips` and `tables`
_RUN = record_type(
    [
        *INTEGERS,
        "leading_ones",
        "noise_kind",
        "multiplicative",
        "renew_every",
        "samples",
        "median",
        "zero_bits",
    ],
    [*FLOATS, "noise_scale", "noise_offset", "renew_probability"],
)


class Memory(NamedTuple):
    log: Log
    x: NDArray[np.uint8]  # as the function sees it, without the instance's disguise
    best_x: NDArray[np.uint8]
    tables: Floats  # the cumulative distributions of the flip counts
    samples: Floats
    flips: Integers
    positions: Integers
    # for asymmetric noise
    mask: Integers
    grouped: Integers
    place: Integers


class PlainEngine(Driver):
    def __init__(self, setup: RunSetup) -> None:
        landscape, noise, policy, n = setup.landscape, setup.noise, setup.policy, setup.landscape.n
        fields = operator_fields(setup) | {"leading_ones": landscape.name == "LeadingOnes"}
        memory = Memory(
            log=new_log(setup),
            x=np.zeros(n, np.uint8),
            best_x=np.zeros(n, np.uint8),
            tables=flip_tables(setup.mutation, noise),
            samples=np.zeros(policy.samples),
            flips=np.zeros((2, n + 1), np.int64),
            positions=np.zeros(n, np.int64),
            mask=landscape.disguise[1],
            grouped=np.zeros(n, np.int64),
            place=np.zeros(n, np.int64),
        )
        super().__init__(setup, advance, _RUN, fields, memory)


@inlined
def _draw_flips(run: Run, memory: Memory, row: int, rng: Rng) -> int:
    count, positions = flip_count(memory.tables, row, rng), memory.positions
    for i in range(count):  # the first steps of a shuffle give distinct positions
        j = at(i + int(rng.random() * (run.n - i)))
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
    memory.flips[NOISE, 0] = memory.grouped[start + int(rng.random() * size)]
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
        memory.x[at(memory.flips[row, i])] ^= 1
    if row == MUTATION and run.noise_kind == ASYMMETRIC_NOISE:
        for i in range(count):
            _regroup(run, memory, memory.flips[row, i])


@inlined
def _flip(run: Run, memory: Memory, row: int, count: int, fitness: int) -> int:
    """Apply the flips to a string of the given fitness, and return its new one."""
    _toggle(run, memory, row, count)
    if not run.leading_ones:
        for i in range(count):
            fitness += 1 if memory.x[at(memory.flips[row, i])] else -1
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
            count = _draw_flips(run, memory, NOISE, rng)
        else:
            count = _draw_asymmetric(run, memory, rng)
        if count == 0:
            return float(true)
        noisy = _flip(run, memory, NOISE, count, true)
        _toggle(run, memory, NOISE, count)
        return float(noisy)
    return with_noise(run, float(true), unit_noise(run, rng))


@inlined
def _measure(run: Run, memory: Memory, true: int, rng: Rng) -> float:
    if note_true(run, memory.log, true):
        copy_bytes(memory.x, memory.best_x)
    total = 0.0
    for i in range(run.samples):
        noisy = _evaluate(run, memory, true, rng)
        note_noisy(run, noisy)
        memory.samples[i] = noisy
        total += noisy
    if run.samples == 1:
        return total
    return median(memory.samples) if run.median else float(total / run.samples)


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
    note_parent(run, memory.log)


@kernel
def advance(runs: NDArray[np.void], memory: Memory, steps: int, rng: Rng) -> None:
    short_loops()
    run: Run = runs[0]
    if run.evaluations == 0:
        _start(run, memory, rng)
    for _ in range(steps):
        renews = renews_now(run, rng)
        if is_over(run, renews):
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
        note_parent(run, memory.log)
        if run.changes >= CHANGES_PER_SLICE:
            return
