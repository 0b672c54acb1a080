"""The true values that the algorithm does not see. It mirrors the Python engine's referee."""

import math

from ....core.jit import at, inlined
from ....core.levels import same_level, zero_tolerance
from ..records import CONFIRMED, Fields
from .state import CHANGES, IMPROVEMENTS, State, give_up
from .variation import copy_string, fitness

_same_level, _zero_tolerance = inlined(same_level), inlined(zero_tolerance)


@inlined
def _cleaned(fields: Fields, true: float) -> float:
    return 0.0 if abs(true) <= fields.zero and true % 1 else true


@inlined
def true_value(run: State, slot: int) -> float:
    """Of a point that is evaluated for the first time."""
    if run.fields.counts_only:
        return float(run.values[at(run.points[at(slot)].ones)])
    return fitness(run, run.strings[at(slot)])


@inlined
def note_true(run: State, slot: int, true: float) -> None:
    fields = run.fields
    fields.last_true = true = _cleaned(fields, true)
    better = fields.sign * true > fields.sign * fields.best_true
    if fields.evaluations and not (better and not _same_level(true, fields.best_true)):
        return
    if fields.improvements == len(run.improved_at):
        give_up(run, IMPROVEMENTS)
    run.improved_at[fields.improvements] = fields.evaluations + 1
    run.improved_to[fields.improvements] = fields.best_true = true
    fields.improvements += 1
    if fields.optimum == 0 and not (fields.first_is_typical and fields.evaluations):
        fields.zero = _zero_tolerance(fields.zero, true, fields.first_is_typical)
    fields.best_ones = run.points[slot].ones
    if not fields.counts_only:
        copy_string(run.strings[slot], run.best_x)
    if not fields.beaten and _same_level(true, fields.optimum):
        fields.first_hit = fields.first_hit or fields.evaluations + 1
    elif fields.sign * true > fields.sign * fields.optimum:
        fields.beaten, fields.first_hit = True, 0


@inlined
def meets_stop_rule(fields: Fields, true: float, stored: float) -> bool:
    true = _cleaned(fields, true)
    stored_right = _same_level(stored, true) or abs(stored - true) <= fields.zero
    return _same_level(true, fields.optimum) and (stored_right or fields.stop != CONFIRMED)


@inlined
def held_fitness(run: State) -> float:
    fields = run.fields
    if fields.unvalued:
        fields.held_true, fields.unvalued = fitness(run, run.solution), False
    return _cleaned(fields, fields.held_true)


@inlined
def pass_moments(run: State) -> None:
    """Until the evaluations so far were spent, the previous solution was held."""
    fields = run.fields
    while run.moments[at(fields.checkpoints)] < fields.evaluations and fields.iterations:
        run.held[fields.checkpoints] = held_fitness(run)
        fields.checkpoints += 1


@inlined
def watch(run: State, slot: int) -> None:
    """For a trace, and for the paper's states on LeadingOnes."""
    fields, true = run.fields, held_fitness(run)
    stored = fields.held_stored
    if true != fields.traced_true or (stored != fields.traced_stored and not math.isnan(stored)):
        fields.traced_true, fields.traced_stored = true, stored
        run.times[fields.state] += fields.iterations - fields.since
        fields.state, fields.since = (true > stored) + 2 * (true < stored), fields.iterations
        if fields.tracing:
            if 3 * fields.changes == len(run.changes):
                give_up(run, CHANGES)
            row = run.changes[3 * fields.changes :]
            row[0], row[1], row[2] = fields.iterations, true, stored
            fields.changes += 1
    if fields.counting and true < stored and run.points[slot].born == fields.iterations:
        zeros = 0
        for i in range(int(true), int(stored)):
            zeros += run.strings[slot, run.order[i]] == run.mask[i]
        fields.max_zeros = max(fields.max_zeros, zeros)
