"""True values. A *level* is what a function counts; a table may turn that into a fitness."""

import math

from ....core.jit import at, inlined, short_loops
from .points import toggle
from .state import NOBODY, OBJECTIVE, Bytes, State
from .steps import step
from .updates import LEADING, LINEAR, NO_UPDATE


@step
def level_of(run: State, x: Bytes) -> float:
    if run.fields.disguised:
        seen, order, mask = run.seen, run.order, run.mask
        for i in range(len(seen)):
            seen[i] = x[at(order[i])] ^ mask[i]
        x = seen
    run.fields.inside = OBJECTIVE
    level = run.objective(x, run.integers, run.values)
    run.fields.inside = NOBODY
    return level


@inlined
def fitness_at(run: State, level: float) -> float:
    return run.levels[at(int(level))] if len(run.levels) else level


@inlined
def true_value(run: State, slot: int) -> float:
    """Afterwards, the point's level is known too."""
    it = run.points[at(slot)]
    if math.isnan(it.true):
        if math.isnan(it.level):
            it.level = level_of(run, run.strings[at(toggle(run, slot))])
            toggle(run, slot)
        it.true = fitness_at(run, it.level)
    return float(it.true)


@step
def level_after(run: State, slot: int, count: int) -> float:
    """If the first `count` of `run.positions` were flipped in a point whose level is known.

    In a LEADING function, the first of them must be the bit that ends the prefix.
    """
    short_loops()
    kind, positions, effects = run.fields.update, run.positions, run.effects
    level = run.points[at(slot)].level
    x, change = run.strings[at(toggle(run, slot))], 0
    for i in range(count):
        position = at(positions[i])
        if kind == LINEAR:
            change += effects[position, 0] * (1 - 2 * int(x[position]))
        elif kind > LEADING:
            for j in range(effects.shape[1]):
                edge = effects[position, j]
                if edge >= 0:
                    change += 2 * ((x[position] ^ x[at(edge >> 1)] ^ edge) & 1) - 1
        x[position] ^= 1
    if kind == NO_UPDATE:
        level = level_of(run, x)
    elif kind == LEADING:
        chain, end = run.chain, int(level)
        while end < len(chain) and x[at(chain[at(end)] >> 1)] == chain[at(end)] & 1:
            end += 1
        level = float(end)
    for i in range(count):
        x[at(positions[i])] ^= 1
    toggle(run, slot)
    return float(level + change)
