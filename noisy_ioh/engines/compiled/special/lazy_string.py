"""A LeadingOnes string whose tail is brought up to date only when it is looked at.

The head, positions below `run.head`, is current, and its few zeros are listed. A quiet iteration
looks at the head alone, so whether it accepts is independent of its flips in the tail. After k
such acceptances at rate p, a tail bit has flipped with probability (1 - (1-2p)^k)/2, independently
of all others. `run.clock` counts these acceptances and `stamp` holds each bit's last reading.

Flips commute, so an iteration that is performed may flip a stale bit as it stands.
"""

import math

from ....core.arrays import Rng
from ....jit.kernels import inlined
from ..records import Fields as Run
from .skipping_state import MUTATION, Memory


@inlined
def read(run: Run, memory: Memory, position: int, rng: Rng) -> int:
    if position >= run.head:
        missed = run.clock - memory.stamp[position]
        memory.stamp[position] = run.clock
        if position >= run.frontier:  # never seen, so uniform whatever it missed
            run.frontier = position + 1
        elif missed and rng.random() < -0.5 * math.expm1(missed * run.log_memory):
            memory.x[position] ^= 1
    return int(memory.x[position])


@inlined
def toggle(memory: Memory, row: int) -> None:
    for i in range(memory.counts[row]):
        memory.x[memory.flips[row, i]] ^= 1


@inlined
def leading_ones(run: Run, memory: Memory, rng: Rng) -> int:
    """A zero in the head is either listed or at a position that this iteration flips."""
    first: int = run.head
    for i in range(run.head_zeros):
        if memory.x[memory.zeros[i]] == 0:
            first = min(first, memory.zeros[i])
    for row in range(3):
        for i in range(memory.counts[row]):
            position = memory.flips[row, i]
            if position < first and memory.x[position] == 0:
                first = position
    if first == run.head:
        while first < run.n and read(run, memory, first, rng):
            first += 1
    return first


@inlined
def move_head(run: Run, memory: Memory, head: int) -> None:
    """Keep the mutation's flips. The new head must have been read in this iteration."""
    kept = 0
    for i in range(run.head_zeros + memory.counts[MUTATION]):
        listed = i < run.head_zeros
        position = memory.zeros[i] if listed else memory.flips[MUTATION, i - run.head_zeros]
        if position < min(head, run.head) and memory.x[position] == 0:
            memory.zeros[kept] = position
            kept += 1
    for position in range(run.head, head):
        if memory.x[position] == 0:
            memory.zeros[kept] = position
            kept += 1
    for position in range(head, run.head):
        memory.stamp[position] = run.clock
    run.head, run.head_zeros = head, kept


@inlined
def keep_as_best(run: Run, memory: Memory, true: int, rng: Rng) -> None:
    """Copy the bits that have been seen. `best_x` starts uniform, which is right for the rest."""
    for position in range(true, run.frontier):
        memory.best_x[position] = read(run, memory, position, rng)
