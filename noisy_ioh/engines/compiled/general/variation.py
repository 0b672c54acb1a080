"""Flips by mutation and by noise, on strings or on their numbers of ones."""

import math

from ....core.rounding import without_rescaling
from ....jit.kernels import at, copy_bytes, inlined
from ..aliases import NOISE_ROW, moved
from ..sampling import (
    FLIP_NOISE,
    USER_POSTERIOR_NOISE,
    USER_PRIOR_NOISE,
    flip_count,
    unit_noise,
    with_noise,
)
from .points import own_string, toggle, write_string
from .state import NOBODY, NOISE, State
from .steps import step
from .updates import AGREEING, LEADING, LINEAR
from .values import change_by_flip, fitness_at, flip_positions, score_after, score_of

_without_rescaling = inlined(without_rescaling)


@inlined
def draw_position(run: State, i: int) -> int:
    """Take the i-th step of a shuffle, which puts distinct positions first in `run.positions`."""
    positions, j = run.positions, at(i + int(run.rng.random() * (run.n - i)))
    position: int = positions[j]
    positions[j], positions[at(i)] = positions[at(i)], position
    return position


@inlined
def ones_after(run: State, flips: int, ones: int) -> int:
    unflipped_ones = ones
    for i in range(flips):
        hits_a_one = int(run.rng.random() * (run.n - i) < unflipped_ones)
        unflipped_ones -= hits_a_one
        ones += 1 - 2 * hits_a_one
    return ones


@inlined
def moved_ones(run: State, row: int, ones: int) -> int:
    """Draw the number of ones after the flips of mutation or noise."""
    if run.move_tables.shape[2]:
        return moved(run.move_tables, row, ones, run.rng)
    return ones_after(run, flip_count(run.flip_tables, row, run.rng), ones)


@inlined
def _draw_flips(run: State, slot: int, count: int) -> float:
    """Draw into `run.positions`. Returns the point's score after these flips, or NaN if unknown."""
    kind, score, first = run.fields.update, float(run.points[at(slot)].score), run.n
    if kind in (LINEAR, AGREEING):
        x, change = run.strings[at(toggle(run, slot))], 0
        for i in range(count):
            position = at(draw_position(run, i))
            change += change_by_flip(run, kind, x, position)
            x[position] ^= 1
        flip_positions(run, x, count)
        toggle(run, slot)
        return score + change
    for i in range(count):
        position = at(draw_position(run, i))
        if kind == LEADING:
            first = min(first, run.effects[position, 0])
    if kind != LEADING or math.isnan(score):
        return math.nan
    return score_after(run, slot, count) if first == score else min(first, score)


@inlined
def flip_into(run: State, parent: int, child: int, count: int) -> None:
    """The child is its parent and its flips, unless those are too many to list."""
    it, x = run.points[at(child)], run.strings[at(own_string(run, parent))]
    it.score = _draw_flips(run, parent, count) if count else run.points[at(parent)].score
    if count <= run.flips.shape[1]:
        it.owner, it.count = parent, count
        for i in range(count):
            run.flips[at(child), i] = run.positions[i]
    else:
        copy_bytes(x, run.strings[at(it.row)])
        flip_positions(run, run.strings[at(it.row)], count)


@step
def disturbed_value(run: State, slot: int, true: float) -> float:
    """Evaluate under asymmetric noise, or under a user's noise."""
    fields, x, rng = run.fields, run.disturbed, run.rng
    if fields.noise_kind == USER_POSTERIOR_NOISE:
        x = run.strings[at(own_string(run, slot))] if fields.sees_point else x
        fields.inside = NOISE
        y = run.users_noise(x, x, true * fields.scale + fields.offset, rng, run.noise_arguments)
        fields.inside = NOBODY
        return _without_rescaling(y, fields.scale, fields.offset)
    if fields.noise_kind == USER_PRIOR_NOISE:
        original = run.strings[at(own_string(run, slot))]
        fields.inside = NOISE
        run.users_noise(original, x, 0.0, rng, run.noise_arguments)
        fields.inside = NOBODY
    elif rng.random() >= fields.noise_scale:
        return true
    else:
        write_string(run, slot, x)
        bit, count = int(rng.random() < 0.5), 0
        for i in range(len(x)):
            count += x[i] == bit
        position = int(rng.random() * run.n)
        while count and x[position] != bit:
            position = int(rng.random() * run.n)
        x[position] ^= 1
    return fitness_at(run, score_of(run, x))


@inlined
def noisy_value(run: State, slot: int, true: float) -> float:
    fields = run.fields
    if fields.noise_kind > USER_POSTERIOR_NOISE:
        return with_noise(fields, true, unit_noise(fields, run.rng))
    if fields.noise_kind != FLIP_NOISE:
        return disturbed_value(run, slot, true)
    if fields.counts_only:
        return float(run.fitnesses[at(moved_ones(run, NOISE_ROW, int(run.points[at(slot)].score)))])
    count = flip_count(run.flip_tables, NOISE_ROW, run.rng)
    if not count:
        return true
    score = _draw_flips(run, slot, count)
    return fitness_at(run, score_after(run, slot, count) if math.isnan(score) else score)
