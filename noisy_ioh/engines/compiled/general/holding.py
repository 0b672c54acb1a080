"""`goes_on`: ending an iteration, and deciding on the next."""

import math

from ....algorithms.form import NOTHING_HELD
from ....core.arrays import Floats, Integers
from ....core.errors import NoisyIOHError
from ....jit.kernels import at, copy_bytes, inlined, kernel, short_loops
from ..records import CONFIRMED, EVALUATED, HELD, PARENT
from .making import round_frequencies
from .points import keep, own_string, slot_of, take_string
from .referee import held_fitness, is_optimal, meets_stop_rule, pass_moments, watch
from .state import AT_HOLDING, NOW, State
from .steps import step
from .values import true_value


@inlined
def _end_iteration(run: State, kept: int) -> int:
    """Return the slot of the kept point that looks best, and of equals the newest."""
    fields, best = run.fields, run.slots[0]
    fields.used, fields.met = kept, fields.just_confirmed and fields.stop == CONFIRMED
    fields.iterations += 1
    pass_moments(run)
    for i in range(len(run.track_codes)):
        run.tracked[AT_HOLDING, i] = run.tracked[NOW, i]
    for place in range(kept):
        slot = run.slots[place]
        it, other = run.points[at(slot)], run.points[at(best)]
        if kept == 1:
            take_string(run, slot)
        else:
            own_string(run, slot)
        it.awaited = math.isnan(it.rank)
        if it.awaited != other.awaited:
            best = best if it.awaited else slot
        elif it.rank > other.rank or (not it.rank < other.rank and it.serial > other.serial):
            best = slot
        if fields.first_hit or (it.awaited and fields.stop == PARENT):
            true = true_value(run, slot) if fields.stop == PARENT else it.true
            fields.met |= meets_stop_rule(fields, true, it.stored)
    return int(best)


@inlined
def _decide(run: State, slot: int, kept: int) -> bool:
    fields = run.fields
    if fields.tracing or fields.counting:
        watch(run, slot)
    if fields.stop == HELD:
        fields.met = is_optimal(fields, held_fitness(run))
    elif fields.stop > PARENT:
        fields.met = fields.stop == EVALUATED and fields.first_hit > 0
    fields.met &= fields.evaluations > 0
    if not fields.met and fields.iterations < fields.max_iterations:
        chance, cost = fields.renew_probability, fields.offspring
        if fields.renew_every > 1 and (fields.iterations + 1) % fields.renew_every:
            chance = 0.0
        for place in range(kept):
            it = run.points[at(run.slots[place])]
            it.due = not it.awaited and (chance == 1 or (chance > 0 and run.rng.random() < chance))
            cost += it.due
        if fields.evaluations + fields.samples * cost <= fields.max_evaluations:
            return True
    fields.over = True
    return False


@inlined
def _goes_on(run: State, kept: int, has_frequencies: bool) -> bool:
    fields = run.fields
    slot = _end_iteration(run, kept)  # the checkpoints up to now show the previous solution
    fields.unvalued = has_frequencies
    if has_frequencies:
        fields.held_stored = math.nan
        copy_bytes(run.disturbed, run.solution)
    else:
        fields.held_true, fields.held_stored = true_value(run, slot), run.points[at(slot)].stored
    return _decide(run, slot, kept)


@step
def hold(run: State, names: Integers, frequencies: Floats, has_frequencies: bool) -> bool:
    short_loops()
    if run.fields.over:
        return False
    if has_frequencies:
        round_frequencies(run, frequencies, run.disturbed)
    elif len(names) == 0:
        raise NoisyIOHError(NOTHING_HELD)
    kept = 0
    for i in range(len(names)):
        kept = keep(run, slot_of(run, names[i]), kept)
    return _goes_on(run, kept, has_frequencies)


@step
def hold_one(run: State, name: int) -> bool:
    """With 1 as a constant, the loops over the points are compiled away."""
    short_loops()
    if run.fields.over:
        return False
    keep(run, slot_of(run, name), 0)
    return _goes_on(run, 1, False)


@inlined
def hold_points(run: State, names: Integers) -> bool:
    return hold_one(run, names[0]) if len(names) == 1 else hold(run, names, run.samples, False)


@kernel
def final_solution(run: State) -> tuple[float, bool]:
    """Return the held solution's fitness, and whether that is optimal."""
    true = held_fitness(run)
    return true, is_optimal(run.fields, true)
