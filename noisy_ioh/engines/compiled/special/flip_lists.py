"""The flips of one iteration, when mutation and noise flip each bit independently.

Independence makes conditioning simple: draw freely, then overwrite the positions concerned.
A hazard is -ln(1 - rate); an exponential draw divided by it gives a geometric gap.
"""

import math

from ....core.arrays import Rng
from ....jit.kernels import inlined
from ..records import Fields as Run
from .skipping_state import MUTATION, Memory


@inlined
def draw_freely(run: Run, memory: Memory, rows: int, rng: Rng) -> None:
    for row in range(rows):
        hazard = run.mutation_hazard if row == MUTATION else run.noise_hazard
        count, position = 0, -1
        while hazard > 0:
            gap = rng.standard_exponential() / hazard
            if gap >= run.n - position - 1:
                break
            position += 1 + int(gap)
            memory.flips[row, count] = position
            count += 1
        memory.counts[row] = count


@inlined
def any_within(memory: Memory, row: int, start: int, stop: int) -> bool:
    found = False
    for i in range(memory.counts[row]):
        found |= start <= memory.flips[row, i] < stop
    return found


@inlined
def clear(memory: Memory, row: int, start: int, stop: int) -> None:
    kept = 0
    for i in range(memory.counts[row]):
        if not start <= memory.flips[row, i] < stop:
            memory.flips[row, kept] = memory.flips[row, i]
            kept += 1
    memory.counts[row] = kept


@inlined
def make_first(memory: Memory, row: int, start: int, position: int) -> None:
    """Make `position` the row's first flip from `start` on."""
    clear(memory, row, start, position + 1)
    memory.flips[row, memory.counts[row]] = position
    memory.counts[row] += 1


@inlined
def given_below(hazard: float, rng: Rng) -> float:
    """Make an exponential draw, given that it is below `hazard`."""
    return -math.log1p(rng.random() * math.expm1(-hazard))


@inlined
def first_of(length: int, hazard: float, rng: Rng) -> int:
    """Draw the first success in `length` trials, given that there is one."""
    return min(int(given_below(length * hazard, rng) / hazard), length - 1)


@inlined
def touch(run: Run, memory: Memory, rows: int, position: int, rng: Rng) -> None:
    """Condition on at least one of the rows flipping `position`."""
    past = given_below(run.mutation_hazard + (rows - 1) * run.noise_hazard, rng)
    past -= run.mutation_hazard
    first = 0
    if past >= 0 and run.noise_hazard > 0:
        first = min(1 + int(past / run.noise_hazard), rows - 1)
    for row in range(first):
        clear(memory, row, position, position + 1)
    make_first(memory, first, position, position)


@inlined
def is_touched(memory: Memory, rows: int, position: int) -> bool:
    found = False
    for row in range(rows):
        found |= any_within(memory, row, position, position + 1)
    return found
