"""Mutation and noise, on strings or on their numbers of ones."""

from ....core.jit import at, inlined
from ....core.levels import without_rescaling
from ..aliases import MUTATION_ROW, NOISE_ROW, moved
from ..sampling import (
    ASYMMETRIC_NOISE,
    FLIP_NOISE,
    USER_POSTERIOR_NOISE,
    USER_PRIOR_NOISE,
    with_value_noise,
)
from .state import MUTATION, NOBODY, NOISE, OBJECTIVE, Bytes, State

_without_rescaling = inlined(without_rescaling)


@inlined
def copy_string(source: Bytes, target: Bytes) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@inlined
def fitness(run: State, x: Bytes) -> float:
    if run.fields.disguised:
        seen, order, mask = run.seen, run.order, run.mask
        for i in range(len(seen)):
            seen[i] = x[at(order[i])] ^ mask[i]
        x = seen
    run.fields.inside = OBJECTIVE
    value = run.objective(x, run.integers, run.values)
    run.fields.inside = NOBODY
    return value


@inlined
def _flip_count(run: State, row: int) -> int:
    table = run.flip_tables
    if table[row, 0] == 1:
        return 0
    draw, count = run.rng.random(), 0
    while draw >= table[row, at(count)]:
        count += 1
    return count


@inlined
def _flip(run: State, x: Bytes, count: int) -> None:
    """The first steps of a shuffle give distinct positions."""
    positions = run.positions
    for i in range(count):
        j = at(i + int(run.rng.random() * (run.n - i)))
        positions[i], positions[j] = positions[j], positions[i]
        x[at(positions[i])] ^= 1


@inlined
def _moved(run: State, row: int, ones: int) -> int:
    """The number of ones after the row's flips."""
    if run.move_tables.shape[2]:
        return moved(run.move_tables, row, ones, run.rng)
    unflipped_ones = ones
    for i in range(_flip_count(run, row)):
        hits_a_one = int(run.rng.random() * (run.n - i) < unflipped_ones)
        unflipped_ones -= hits_a_one
        ones += 1 - 2 * hits_a_one
    return ones


@inlined
def mutate_into(run: State, parent: int, child: int) -> None:
    if run.fields.counts_only:
        run.points[at(child)].ones = _moved(run, MUTATION_ROW, run.points[at(parent)].ones)
    elif run.fields.users_mutation:
        run.fields.inside = MUTATION
        run.users_mutation(run.strings[at(parent)], run.strings[at(child)], 0.0, run.rng)
        run.fields.inside = NOBODY
    else:
        copy_string(run.strings[at(parent)], run.strings[at(child)])
        _flip(run, run.strings[at(child)], _flip_count(run, MUTATION_ROW))


@inlined
def _asymmetric_position(run: State, x: Bytes) -> int:
    bit, count = int(run.rng.random() < 0.5), 0
    for i in range(len(x)):
        count += x[i] == bit
    while True:
        position = int(run.rng.random() * run.n)
        if count == 0 or x[position] == bit:
            return position


@inlined
def _users_noise(run: State, x: Bytes, y: float) -> float:
    run.fields.inside = NOISE
    value = run.users_noise(x, run.disturbed, y, run.rng)
    run.fields.inside = NOBODY
    return value


@inlined
def noisy_value(run: State, slot: int, true: float) -> float:
    fields = run.fields
    if fields.noise_kind > USER_POSTERIOR_NOISE:
        return with_value_noise(fields, true, run.rng)
    if fields.noise_kind == USER_POSTERIOR_NOISE:
        y = _users_noise(run, run.disturbed, true * fields.scale + fields.offset)
        return _without_rescaling(y, fields.scale, fields.offset)
    if fields.counts_only:
        return float(run.values[at(_moved(run, NOISE_ROW, run.points[at(slot)].ones))])
    x, count = run.strings[at(slot)], 0
    if fields.noise_kind == FLIP_NOISE:
        count = _flip_count(run, NOISE_ROW)
    elif fields.noise_kind == ASYMMETRIC_NOISE:
        count = int(run.rng.random() < fields.noise_scale)
    if fields.noise_kind == USER_PRIOR_NOISE:
        _users_noise(run, x, 0.0)
    elif count == 0:
        return true
    else:
        copy_string(x, run.disturbed)
        if fields.noise_kind == FLIP_NOISE:
            _flip(run, run.disturbed, count)
        else:
            run.disturbed[_asymmetric_position(run, x)] ^= 1
    return fitness(run, run.disturbed)
