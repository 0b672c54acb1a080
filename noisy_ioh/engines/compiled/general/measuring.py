"""The calls of a run that evaluate a point, or log a value."""

import math

from ....algorithms.form import NO_RENEWAL, NO_VALUE, UNDECLARED
from ....core.errors import NoisyIOHError
from ....core.jit import at, inlined, short_loops
from ....core.levels import snapped
from ..sampling import mean, median
from .points import measured_slot, slot_of
from .referee import meets_stop_rule, note_true
from .state import AT_EVALUATION, NOW, Over, State
from .steps import step
from .values import true_value
from .variation import noisy_value

_snapped = inlined(snapped)


@step
def measure(run: State, name: int) -> float:
    short_loops()
    fields = run.fields
    if fields.over:
        raise Over
    slot = slot_of(run, name)
    it = run.points[at(slot)]
    if fields.evaluations + fields.samples > fields.max_evaluations:
        fields.over = fields.cut_short = True
        raise Over
    true, total = true_value(run, slot), 0.0
    note_true(run, slot, true)
    for i in range(fields.samples):
        run.samples[i] = noisy = noisy_value(run, slot, true)
        fields.best_noisy = max(fields.best_noisy, fields.sign * noisy)
        fields.evaluations += 1
        total += noisy
        if fields.halted:
            fields.over = fields.cut_short = True
            raise Over
        if math.isnan(noisy):
            raise NoisyIOHError(NO_VALUE)
    if fields.samples > 1:
        total = aggregate(run, total)
    it.stored, it.rank = total, fields.sign * _snapped(total)
    if it.awaited:
        fields.just_confirmed |= meets_stop_rule(fields, true, total)
    return float(it.rank)


@step
def aggregate(run: State, total: float) -> float:
    value = median(run.samples) if run.fields.median else mean(run.samples, total)
    if math.isnan(value):
        raise NoisyIOHError(NO_VALUE)
    return value


@step
def is_due(run: State, name: int) -> bool:
    """Whether `renew` measures the point. If not, it returns `fields.answer`."""
    if not run.fields.renews:
        raise NoisyIOHError(NO_RENEWAL)
    it = run.points[at(measured_slot(run, name))]
    due, it.due, run.fields.answer = bool(it.due), False, it.rank
    return due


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
