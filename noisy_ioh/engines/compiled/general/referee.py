"""The true values that the algorithm does not see. It mirrors the Python engine's referee."""

import math

from ....core.rounding import nearly_equal, zero_tolerance
from ....jit.kernels import at, inlined, short_loops
from ..records import CONFIRMED, Fields
from .points import write_string
from .state import AT_HOLDING, CHANGES, IMPROVEMENTS, NOW, State, give_up
from .steps import step
from .values import fitness_at, score_of

_nearly_equal, _zero_tolerance = inlined(nearly_equal), inlined(zero_tolerance)


@inlined
def _cleaned(fields: Fields, true: float) -> float:
    return 0.0 if abs(true) <= fields.zero and true % 1 else true


@inlined
def is_optimal(fields: Fields, true: float) -> bool:
    if fields.has_target and fields.sign * true > fields.sign * fields.goal:
        return True
    return not fields.beaten and _nearly_equal(true, fields.goal)


@inlined
def may_improve(fields: Fields, true: float) -> bool:
    """Note the next evaluation's true value, and say whether to call `note_improvement`."""
    fields.last_true = true = _cleaned(fields, true)
    return bool(fields.sign * true > fields.sign * fields.best_true or not fields.evaluations)


@step
def note_improvement(run: State, slot: int) -> None:
    short_loops()
    fields, true = run.fields, run.fields.last_true
    if fields.evaluations and _nearly_equal(true, fields.best_true):
        return
    if fields.improvements == len(run.improved_at):
        give_up(run, IMPROVEMENTS)
    run.improved_at[fields.improvements] = fields.evaluations + 1
    run.improved_to[fields.improvements] = fields.best_true = true
    for i in range(len(run.track_codes)):
        run.tracked_at_improvements[fields.improvements, i] = run.tracked[NOW, i]
    fields.improvements += 1
    if fields.optimum == 0 and not (fields.first_is_typical and fields.evaluations):
        fields.zero = _zero_tolerance(fields.zero, true, fields.first_is_typical)
    if fields.counts_only:
        fields.best_ones = run.points[slot].score
    else:
        write_string(run, slot, run.best_x)
    if is_optimal(fields, true):
        fields.first_hit = fields.first_hit or fields.evaluations + 1
    elif fields.sign * true > fields.sign * fields.goal:
        fields.beaten, fields.first_hit = True, 0


@inlined
def meets_stop_rule(fields: Fields, true: float, stored: float) -> bool:
    true = _cleaned(fields, true)
    if not is_optimal(fields, true) or fields.stop != CONFIRMED:
        return is_optimal(fields, true)
    if fields.has_target:
        return is_optimal(fields, _cleaned(fields, stored))
    return bool(_nearly_equal(stored, true) or abs(stored - true) <= fields.zero)


@inlined
def held_fitness(run: State) -> float:
    fields = run.fields
    if fields.unvalued:
        fields.held_true, fields.unvalued = fitness_at(run, score_of(run, run.solution)), False
    return _cleaned(fields, fields.held_true)


@inlined
def pass_moments(run: State) -> None:
    """Until the evaluations so far were spent, the previous solution was held."""
    fields = run.fields
    while run.moments[at(fields.checkpoints)] < fields.evaluations and fields.iterations:
        run.held[fields.checkpoints] = held_fitness(run)
        for i in range(len(run.track_codes)):
            run.tracked_at_moments[fields.checkpoints, i] = run.tracked[AT_HOLDING, i]
        fields.checkpoints += 1


@step
def watch(run: State, slot: int) -> None:
    """Follow the held solution, for a trace or for the paper's states on LeadingOnes."""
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
            zeros += run.strings[run.points[slot].row, run.order[i]] == run.mask[i]
        fields.max_zeros = max(fields.max_zeros, zeros)
