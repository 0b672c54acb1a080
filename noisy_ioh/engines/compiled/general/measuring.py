"""The calls of a run that evaluate points, or log a value."""

import math

from ....algorithms.form import NO_RENEWAL, NO_VALUE, UNDECLARED
from ....core.arrays import Integers
from ....core.errors import NoisyIOHError
from ....core.rounding import snapped
from ....jit.kernels import at, inlined, short_loops
from ..sampling import mean, median
from .making import mutated
from .points import measured_slot, slot_of
from .referee import may_improve, meets_stop_rule, note_improvement
from .state import AT_EVALUATION, NOW, Over, State
from .steps import step
from .values import true_value
from .variation import noisy_value

snap = inlined(snapped)


@inlined
def count_evaluation(run: State, noisy: float) -> float:
    fields = run.fields
    fields.best_noisy = max(fields.best_noisy, fields.sign * noisy)
    fields.evaluations += 1
    if fields.halted:
        fields.over = fields.cut_short = True
        raise Over
    if math.isnan(noisy):
        raise NoisyIOHError(NO_VALUE)
    return noisy


@step
def measure(run: State, name: int) -> float:
    short_loops()
    if run.fields.over:
        raise Over
    return _measured(run, slot_of(run, name))


@step
def breed_at_once(run: State, parents: Integers, offspring: Integers) -> None:
    """Do the first half of `breed_and_select`, and spare each offspring two calls and checks."""
    short_loops()
    mu, parent = len(parents), slot_of(run, parents[0])
    for i in range(len(offspring)):
        if mu > 1:
            parent = slot_of(run, parents[at(int(run.rng.random() * mu))])
        child = mutated(run, parent)
        offspring[i] = run.points[at(child)].name
        _measured(run, child)


@inlined
def _measured(run: State, slot: int) -> float:
    fields, it = run.fields, run.points[at(slot)]
    if fields.evaluations + fields.samples > fields.max_evaluations:
        fields.over = fields.cut_short = True
        raise Over
    true = true_value(run, slot)
    if may_improve(fields, true):
        note_improvement(run, slot)
    if fields.samples == 1:
        stored = count_evaluation(run, noisy_value(run, slot, true))
    else:
        stored = resample(run, slot, true)
    it.stored, it.rank = stored, fields.sign * snap(stored)
    if it.awaited:
        fields.just_confirmed |= meets_stop_rule(fields, true, stored)
    return float(it.rank)


@step
def resample(run: State, slot: int, true: float) -> float:
    short_loops()
    total = 0.0
    for i in range(run.fields.samples):
        run.samples[i] = count_evaluation(run, noisy_value(run, slot, true))
        total += run.samples[i]
    value = median(run.samples) if run.fields.median else mean(run.samples, total)
    if math.isnan(value):
        raise NoisyIOHError(NO_VALUE)
    return value


@inlined
def renew(run: State, name: int) -> float:
    if not run.fields.renews:
        raise NoisyIOHError(NO_RENEWAL)
    it = run.points[at(measured_slot(run, name))]
    due, it.due = it.due, False
    return measure(run, name) if due else float(it.rank)


@step
def track(run: State, code: int, value: float) -> None:
    fields, tracked = run.fields, run.tracked
    if fields.tracked_at != fields.evaluations:
        fields.tracked_at = fields.evaluations
        for i in range(len(run.track_codes)):
            tracked[AT_EVALUATION, i] = tracked[NOW, i]
    for i in range(len(run.track_codes)):
        if run.track_codes[i] == code:
            tracked[NOW, i] = value
            return
    raise NoisyIOHError(UNDECLARED)
