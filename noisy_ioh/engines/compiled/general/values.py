"""True values. A *score* is what a function counts; a table may turn that into a fitness."""

import math

import numpy as np

from ....jit.kernels import at, inlined, short_loops
from .points import toggle
from .state import NOBODY, OBJECTIVE, Bytes, State
from .steps import step
from .updates import LEADING, LINEAR


@step
def score_of(run: State, x: Bytes) -> float:
    if run.fields.disguised:
        seen, order, mask = run.seen, run.order, run.mask
        for i in range(len(seen)):
            seen[i] = x[at(order[i])] ^ mask[i]
        x = seen
    run.fields.inside = OBJECTIVE
    score = run.objective(x, run.integers, run.values)
    run.fields.inside = NOBODY
    return score


@inlined
def fitness_at(run: State, score: float) -> float:
    return run.fitnesses[at(int(score))] if len(run.fitnesses) else score


@inlined
def true_value(run: State, slot: int) -> float:
    """Return the point's fitness. Afterwards, its score is known too."""
    it = run.points[at(slot)]
    if math.isnan(it.true):
        if math.isnan(it.score):
            it.score = score_of(run, run.strings[at(toggle(run, slot))])
            toggle(run, slot)
        it.true = fitness_at(run, it.score)
    return float(it.true)


@inlined
def change_by_flip(run: State, kind: int, x: Bytes, position: np.uint64) -> int:
    """Return what flipping the bit would add to the score of a LINEAR or an AGREEING function."""
    effects, change = run.effects, 0
    if kind == LINEAR:
        return int(effects[position, 0] * (1 - 2 * int(x[position])))
    if not len(effects):  # a plain ring
        i = np.int64(position)
        left, right = x[at(i - 1 if i else run.n - 1)], x[at(i + 1 if i + 1 < run.n else 0)]
        return 2 * (int(x[position] != left) + int(x[position] != right)) - 2
    for j in range(effects.shape[1]):
        edge = effects[position, j]
        if edge >= 0:
            change += 2 * ((x[position] ^ x[at(edge >> 1)] ^ edge) & 1) - 1
    return change


@inlined
def prefix_end(run: State, x: Bytes, end: int) -> int:
    """Return the score of a LEADING function, which is known to be at least `end`."""
    chain = run.chain
    while end < len(chain) and x[at(chain[at(end)] >> 1)] == chain[at(end)] & 1:
        end += 1
    return end


@step
def score_after(run: State, slot: int, count: int) -> float:
    """Score a point, whose own score is known, with the first `count` of `run.positions` flipped.

    In a LEADING function, the first of them must be the bit that ends the prefix. Any other
    function is evaluated on the whole string.
    """
    short_loops()
    x = run.strings[at(toggle(run, slot))]
    flip_positions(run, x, count)
    if run.fields.update == LEADING:
        score = float(prefix_end(run, x, int(run.points[at(slot)].score)))
    else:
        score = score_of(run, x)
    flip_positions(run, x, count)
    toggle(run, slot)
    return score


@inlined
def flip_positions(run: State, x: Bytes, count: int) -> None:
    for i in range(count):
        x[at(run.positions[i])] ^= 1
