"""The calls of a run that make a point, or read one."""

import numpy as np

from ....algorithms.form import (
    BAD_BITS,
    BAD_CHANCE,
    BAD_FLIPS,
    BAD_FREQUENCIES,
    BAD_ONES,
    NO_BITS,
    NO_MUTATION,
)
from ....core.arrays import Bits, Floats
from ....core.errors import NoisyIOHError
from ....core.streams import GOLDEN, mixed
from ....jit.kernels import at, inlined, long_loops, short_loops
from ..aliases import MUTATION_ROW
from ..sampling import flip_count
from .points import new_slot, own_string, slot_of
from .state import MUTATION, NOBODY, Bytes, State
from .steps import step
from .variation import flip_into, moved_ones, ones_after

_mixed = inlined(mixed)
# As bit patterns, the numbers from 0 to 1 are the smallest. So their maximum checks them all.
_PATTERN_OF_ONE = np.float64(1).view(np.uint64)


@step
def random_point(run: State, has_count: bool, count: float) -> int:
    """With a count, a bit is 1 with the share that the missing ones have of the places left."""
    if has_count and (not 0 <= count <= run.n or count % 1):
        raise NoisyIOHError(BAD_ONES)
    it, ones, score = run.points[new_slot(run)], 0, 0
    for i in range(run.n):
        bit = run.rng.random() < ((count - ones) / (run.n - i) if has_count else 0.5)
        ones += bit
        # The function sees the bits through its instance's mask, which keeps a fair bit fair.
        score += bit != (has_count and run.mask[i] == 1)
        if not run.fields.counts_only:
            run.strings[it.row, i] = bit
    if run.fields.counts_only:
        it.score = score
    return int(it.name)


@step
def point(run: State, bits: Bits) -> int:
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    it, valid = run.points[new_slot(run)], len(bits) == run.n
    x = run.strings[it.row]
    for i in range(len(x) * valid):
        x[i] = bits[i] == 1
        valid &= (bits[i] == 0) | (bits[i] == 1)
    if not valid:
        raise NoisyIOHError(BAD_BITS)
    return int(it.name)


@step
def sample(run: State, frequencies: Floats) -> int:
    """16 random bits decide a bit, unless they equal the frequency's first 16; then a draw does."""
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    it, words, draws = run.points[at(new_slot(run))], run.words, run.draws
    x = run.strings[at(it.row)]
    if run.fields.samples_by_bytes or len(frequencies) != run.n:
        check_frequencies(run, frequencies)
        sample_by_bytes(run, frequencies, x)
        return int(it.name)
    long_loops()
    key, largest, nearest = np.uint64(run.rng.random() * 2**53), np.uint64(0), np.uint32(1)
    for i in range(len(words)):
        key += GOLDEN
        words[i] = _mixed(key)
    for i in range(len(x)):
        largest = max(largest, np.float64(frequencies[i]).view(np.uint64))
        lead = np.uint32(np.int32(draws[i]) - np.int32(65536 * frequencies[i]))
        x[i], nearest = lead >> 31, min(nearest, lead)  # the sign; and 0 once some draw ties
    if largest > _PATTERN_OF_ONE:
        check_frequencies(run, frequencies)
    for i in range(0 if nearest else len(x)):
        if np.int32(65536 * frequencies[i]) == draws[i]:
            x[i] = run.rng.random() < 65536 * frequencies[i] - draws[i]
    return int(it.name)


@inlined
def check_frequencies(run: State, frequencies: Floats) -> None:
    if len(frequencies) != run.n:
        raise NoisyIOHError(BAD_FREQUENCIES)
    for frequency in frequencies:
        if not 0 <= frequency <= 1:
            raise NoisyIOHError(BAD_FREQUENCIES)


@step
def sample_by_bytes(run: State, frequencies: Floats, x: Bytes) -> None:
    word = 0
    for i in range(len(x)):
        if i % 6 == 0:
            word = int(run.rng.random() * 2**48)
        margin, word = 256 * frequencies[i] - (word & 255), word >> 8
        x[i] = margin > 0
        if abs(margin - 0.5) < 0.5:
            x[i] = run.rng.random() < margin


@step
def mutate(run: State, name: int) -> int:
    short_loops()
    if not run.fields.mutates:
        raise NoisyIOHError(NO_MUTATION)
    return int(run.points[at(mutated(run, slot_of(run, name)))].name)


@inlined
def mutated(run: State, parent: int) -> int:
    """Mutate the point in the parent's slot, and return the child's slot."""
    fields, child = run.fields, new_slot(run)
    it = run.points[at(child)]
    if fields.counts_only:
        it.score = moved_ones(run, MUTATION_ROW, int(run.points[at(parent)].score))
    elif fields.users_mutation:
        x = run.strings[at(own_string(run, parent))]
        fields.inside = MUTATION
        run.users_mutation(x, run.strings[at(it.row)], 0.0, run.rng, run.mutation_arguments)
        fields.inside = NOBODY
    else:
        flip_into(run, parent, child, flip_count(run.flip_tables, MUTATION_ROW, run.rng))
    return child


@step
def flip(run: State, name: int, count: float) -> int:
    short_loops()
    if not 0 <= count <= run.n or count % 1:
        raise NoisyIOHError(BAD_FLIPS)
    parent, child = slot_of(run, name), new_slot(run)
    it = run.points[at(child)]
    if run.fields.counts_only:
        it.score = ones_after(run, int(count), int(run.points[at(parent)].score))
    else:
        flip_into(run, parent, child, int(count))
    return int(it.name)


@step
def cross(run: State, a: int, b: int, p: float) -> int:
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    if not 0 <= p <= 1:
        raise NoisyIOHError(BAD_CHANCE)
    first = run.strings[at(own_string(run, slot_of(run, a)))]
    second = run.strings[at(own_string(run, slot_of(run, b)))]
    it = run.points[at(new_slot(run))]
    x = run.strings[at(it.row)]
    for start in range(0, len(x), 32):  # most stretches are equal, which vectors find at once
        stop, differences = min(start + 32, len(x)), np.uint8(0)
        for i in range(start, stop):
            x[at(i)] = first[at(i)]
            differences = np.uint8(differences | first[at(i)] ^ second[at(i)])
        for i in range(start, stop if differences else 0):
            if x[at(i)] != second[at(i)] and run.rng.random() < p:
                x[at(i)] ^= 1
    return int(it.name)


@step
def string_of(run: State, name: int) -> int:
    """Return the row of `run.strings` that holds the point's bits."""
    short_loops()
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    return own_string(run, slot_of(run, name))


@step
def round_frequencies(run: State, frequencies: Floats, rounded: Bytes) -> None:
    long_loops()
    if not run.fields.reads_bits:
        raise NoisyIOHError(NO_BITS)
    thresholds, largest = run.thresholds, np.uint64(0)
    for i in range(min(len(frequencies), len(rounded))):
        largest = max(largest, np.float64(frequencies[i]).view(np.uint64))
        rounded[i] = frequencies[i] > thresholds[i]
    if largest > _PATTERN_OF_ONE or len(frequencies) != run.n:
        check_frequencies(run, frequencies)
