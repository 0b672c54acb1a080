"""The calls of `algorithms.form.Run`, compiled. They are cached, for any algorithm to link."""

import math
from functools import partial

import numpy as np

from ....algorithms.form import (
    BAD_BITS,
    BAD_COUNT,
    BAD_FREQUENCIES,
    NO_BITS,
    NO_MUTATION,
    NO_RENEWAL,
    NO_VALUE,
    NOTHING_HELD,
)
from ....core.arrays import Bits, Floats, Integers
from ....core.errors import NoisyIOHError
from ....core.jit import NO_ALLOCATION, Function, at, inlined, kernel
from ....core.levels import snapped
from ..records import BUDGET, EVALUATED
from ..sampling import mean, median, ranked
from .points import keep, measured_slot, new_slot, slot_of
from .referee import held_fitness, meets_stop_rule, note_true, pass_moments, true_value, watch
from .state import POINTS, Over, State, give_up
from .variation import mutate_into, noisy_value

_snapped = inlined(snapped)


def _step(function: Function, allocates: bool = False) -> Function:
    return kernel(function, no_cpython_wrapper=True, **({} if allocates else NO_ALLOCATION))


@_step
def random_point(run: State) -> int:
    slot, ones = new_slot(run), 0
    for i in range(run.n):
        bit = run.rng.random() < 0.5
        ones += bit
        if not run.fields.counts_only:
            run.strings[slot, i] = bit
    run.points[slot].ones = ones
    return int(run.points[slot].name)


@_step
def point(run: State, bits: Bits) -> int:
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    slot, valid = new_slot(run), len(bits) == run.n
    x = run.strings[slot]
    for i in range(len(x) * valid):
        x[i] = bits[i] == 1
        valid &= (bits[i] == 0) | (bits[i] == 1)
    if not valid:
        raise NoisyIOHError(BAD_BITS)
    return int(run.points[slot].name)


@inlined
def _check(run: State, frequencies: Floats) -> None:
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    valid = len(frequencies) == run.n
    for i in range(len(frequencies)):
        valid &= (frequencies[i] >= 0) & (frequencies[i] <= 1)
    if not valid:
        raise NoisyIOHError(BAD_FREQUENCIES)


@_step
def sample(run: State, frequencies: Floats) -> int:
    """A byte decides a bit, unless it equals the frequency's first byte; then a new draw does."""
    _check(run, frequencies)
    slot, rng = new_slot(run), run.rng
    x, word = run.strings[slot], 0
    for i in range(len(x)):
        if i % 6 == 0:
            word = int(rng.random() * 2**48)
        margin, word = 256 * frequencies[i] - (word & 255), word >> 8
        x[i] = margin > 0
        if abs(margin - 0.5) < 0.5:
            x[i] = rng.random() < margin
    return int(run.points[slot].name)


@_step
def mutate(run: State, name: int) -> int:
    if not run.fields.mutates:
        raise NoisyIOHError(NO_MUTATION)
    parent, child = slot_of(run, name), new_slot(run)
    mutate_into(run, parent, child)
    return int(run.points[at(child)].name)


@partial(_step, allocates=True)
def bits(run: State, name: int) -> Bits:
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    x, copy = run.strings[slot_of(run, name)], np.empty(run.n, np.int64)
    for i in range(len(x)):
        copy[i] = x[i]
    return copy


@_step
def measure(run: State, name: int) -> float:
    fields = run.fields
    if fields.over:
        raise Over
    slot = slot_of(run, name)
    it = run.points[at(slot)]
    if fields.evaluations + fields.samples > fields.max_evaluations:
        fields.over = fields.cut_short = True
        raise Over
    if math.isnan(it.true):
        it.true = true_value(run, slot)
    note_true(run, slot, it.true)
    total = 0.0
    for i in range(fields.samples):
        run.samples[i] = noisy = noisy_value(run, slot, it.true)
        fields.best_noisy = max(fields.best_noisy, fields.sign * noisy)
        fields.evaluations += 1
        total += noisy
        if fields.halted:
            fields.over = fields.cut_short = True
            raise Over
        if math.isnan(noisy):
            raise NoisyIOHError(NO_VALUE)
    if fields.samples > 1:
        total = median(run.samples) if fields.median else mean(run.samples, total)
        if math.isnan(total):
            raise NoisyIOHError(NO_VALUE)
    it.stored, it.rank = total, fields.sign * _snapped(total)
    return float(it.rank)


@_step
def renew(run: State, name: int) -> float:
    if not run.fields.renews:
        raise NoisyIOHError(NO_RENEWAL)
    it = run.points[at(measured_slot(run, name))]
    if it.due:
        it.due = False
        measure(run, name)
    return float(it.rank)


@inlined
def _is_before(run: State, first: int, second: int) -> bool:
    """By the stored value, then by being new, then by the lots that `_sort` drew."""
    one, other = run.points[at(slot_of(run, first))], run.points[at(slot_of(run, second))]
    if one.rank != other.rank:
        return bool(one.rank > other.rank)
    is_new = one.born > run.fields.iterations
    return bool(is_new if is_new != (other.born > run.fields.iterations) else one.lot > other.lot)


@inlined
def _sort(run: State, names: Integers) -> None:
    """Shell's method, as it needs no memory."""
    for i in range(len(names)):
        run.points[at(slot_of(run, names[i]))].lot = run.rng.random()
    gap = len(names)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for end in range(gap, len(names)):
            name, i = names[end], end
            while i >= gap and _is_before(run, name, names[i - gap]):
                names[i] = names[i - gap]
                i -= gap
            names[i] = name


@_step
def select(run: State, names: Integers, count: int) -> None:
    size, ranks, worst = len(names), run.ranks, -math.inf
    if not 1 <= count <= size:
        raise NoisyIOHError(BAD_COUNT)
    if size > len(ranks):
        give_up(run, POINTS)
    for i in range(size):
        ranks[i] = run.points[at(measured_slot(run, names[i]))].rank
        worst = max(worst, ranks[i])
    if run.fields.sorts:
        _sort(run, names)
        return
    if count > 1:
        worst = ranked(ranks, size, size - count)  # of the survivors
    chosen = 0
    for tier in range(count == 1, 3):  # the better ones, the new ones that tie, the old ones
        end = chosen
        for i in range(chosen, size):
            it = run.points[at(slot_of(run, names[i]))]
            ties = (it.rank == worst) & ((tier == 2) | (it.born > run.fields.iterations))
            names[i], names[at(end)] = names[at(end)], names[i]
            end += ties if tier else it.rank > worst
        if end >= count:
            for i in range(chosen, count if end > count else 0):
                j = i + int(run.rng.random() * (end - i))
                names[i], names[j] = names[j], names[i]
            return
        chosen = end


@inlined
def _plan_renewals(run: State) -> int:
    fields, count = run.fields, 0
    chance = fields.renew_probability
    if fields.renew_every > 1 and (fields.iterations + 1) % fields.renew_every:
        chance = 0.0
    for place in range(fields.used):
        it = run.points[at(run.slots[place])]
        it.due = chance == 1 or (chance > 0 and run.rng.random() < chance)
        count += it.due
    return count


@inlined
def _end_iteration(run: State, kept: int) -> int:
    """Returns the slot of the held point that looks best; of equals, the newest."""
    fields, best = run.fields, run.slots[0]
    fields.used, fields.met = kept, False
    fields.iterations += 1
    pass_moments(run)
    for place in range(kept):
        it, other = run.points[at(run.slots[place])], run.points[at(best)]
        if it.rank > other.rank or (it.rank == other.rank and it.serial > other.serial):
            best = run.slots[place]
        if fields.first_hit:
            fields.met |= meets_stop_rule(fields, it.true, it.stored)
    return int(best)


@inlined
def _decide(run: State, slot: int) -> bool:
    fields = run.fields
    if fields.tracing or fields.counting:
        watch(run, slot)
    done = fields.first_hit and fields.stop != BUDGET and (fields.met or fields.stop == EVALUATED)
    if not done and fields.iterations < fields.max_iterations:
        cost = fields.samples * (fields.offspring + _plan_renewals(run))
        if fields.evaluations + cost <= fields.max_evaluations:
            return True
    fields.over = True
    return False


@inlined
def _hold_best(run: State, kept: int) -> bool:
    slot, fields = _end_iteration(run, kept), run.fields
    best = run.points[at(slot)]
    fields.held_true, fields.held_stored, fields.unvalued = best.true, best.stored, False
    return _decide(run, slot)


@inlined
def _keep_all(run: State, names: Integers) -> int:
    kept = 0
    for i in range(len(names)):
        kept = keep(run, measured_slot(run, names[i]), kept)
    return kept


@_step
def hold_one(run: State, name: int) -> bool:
    return not run.fields.over and _hold_best(run, keep(run, measured_slot(run, name), 0))


@_step
def hold_several(run: State, names: Integers) -> bool:
    if len(names) == 0 and not run.fields.over:
        raise NoisyIOHError(NOTHING_HELD)
    return not run.fields.over and _hold_best(run, _keep_all(run, names))


@_step
def hold_frequencies(run: State, names: Integers, frequencies: Floats) -> bool:
    if run.fields.over:
        return False
    _check(run, frequencies)
    slot, solution = _end_iteration(run, _keep_all(run, names)), run.solution
    for i in range(len(solution)):
        solution[i] = frequencies[i] > run.thresholds[i]
    run.fields.held_stored, run.fields.unvalued = math.nan, True
    return _decide(run, slot)


@kernel
def final_fitness(run: State) -> float:
    return held_fitness(run)
