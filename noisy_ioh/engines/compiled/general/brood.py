"""The offspring of a single parent, of which only the best-looking can survive.

They need not be points: each is a list of flips and a few numbers. The draws are those of
`breed_at_once` and `select`, so a run is the same either way. Only maximised problems have updates,
so no value here needs a sign.
"""

import math

from ....algorithms.form import Algorithm, breed_and_select
from ....jit.kernels import at, inlined, short_loops
from ....operators.flips import FlipCounts
from ....operators.forms import ValueNoise
from ...run_setup import RunSetup
from ..aliases import MUTATION_ROW, NOISE_ROW
from ..sampling import FLIP_NOISE, flip_count, unit_noise, with_noise
from .measuring import count_evaluation, to_level
from .points import new_slot, own_string, slot_of
from .referee import may_improve, note_improvement
from .state import Bytes, State
from .steps import step
from .updates import AGREEING, LEADING, LINEAR
from .values import change_by_flip, fitness_at, prefix_end
from .variation import draw_position, moved_ones

_NEAR = 1e-11  # values further apart than this share are not of one level
_COUNTING = -1  # in place of a kind of update, where no strings are held
_MOST_FLIPS = 10**7


def breeds(algorithm: Algorithm) -> bool:
    if not algorithm.is_built_in:
        return False
    return breed_and_select.__name__ in algorithm.function.__code__.co_names


def brood_room(setup: RunSetup, counts_only: bool) -> int:
    """The length that `run.brood_flips` needs, or 0 if the setting cannot have a brood."""
    algorithm, mutation, noise = setup.algorithm, setup.mutation, setup.noise
    if not (breeds(algorithm) and algorithm.parents == 1 and setup.policy.samples == 1):
        return 0
    if not (isinstance(mutation, FlipCounts) and isinstance(noise, FlipCounts | ValueNoise)):
        return 0
    if counts_only:
        return 1
    room = algorithm.offspring * len(mutation.probabilities) + setup.landscape.n  # n for the noise
    return room if room <= _MOST_FLIPS else 0


@step
def best_of_brood(run: State, name: int, parent_competes: bool) -> int:
    """The survivor. If that is an offspring, it has taken over its parent's string."""
    short_loops()
    fields, parent = run.fields, slot_of(run, name)
    x, level = run.strings[at(own_string(run, parent))], int(run.points[at(parent)].level)
    # With the kind as a constant, each loop is compiled without the others' branches.
    if fields.counts_only:
        _draw_brood(run, _COUNTING, x, level)
    elif fields.update == LEADING:
        _draw_brood(run, LEADING, x, level)
    elif fields.update == LINEAR:
        _draw_brood(run, LINEAR, x, level)
    else:
        _draw_brood(run, AGREEING, x, level)
    top = _measure_brood(run, parent, x)
    old, rank = run.points[at(parent)], to_level(top)
    old.level = level  # `note_improvement` may have seen an offspring's there
    if parent_competes and old.rank > rank:
        return name
    winner, new = run.brood[at(_draw_winner(run, top, rank))], run.points[at(new_slot(run))]
    _toggle(run, x, winner.start, winner.end)
    old.row, new.row = new.row, old.row
    new.level, new.true = winner.level, fitness_at(run, winner.level)
    new.stored, new.rank = winner.stored, rank
    return int(new.name)


@inlined
def _draw_brood(run: State, kind: int, x: Bytes, level: int) -> None:
    """All that is random. A short loop leaves the processor's registers to the draws."""
    start, has_flip_noise = 0, run.fields.noise_kind == FLIP_NOISE
    for it in run.brood:
        own, end = _varied(run, kind, MUTATION_ROW, x, level, start, start)
        it.start, it.end, it.level, last = start, end, own, end
        if has_flip_noise:
            it.disturbed, last = _varied(run, kind, NOISE_ROW, x, own, start, end)
        else:
            it.noise = unit_noise(run.fields, run.rng)
        if kind != LEADING:
            _toggle(run, x, start, last)
        start = end


@inlined
def _measure_brood(run: State, parent: int, x: Bytes) -> float:
    """Returns the largest stored value."""
    fields, top = run.fields, -math.inf
    for it in run.brood:
        true = fitness_at(run, it.level)
        if may_improve(fields, true):
            run.points[at(parent)].level = it.level
            _toggle(run, x, it.start, it.end)
            note_improvement(run, parent)
            _toggle(run, x, it.start, it.end)
        if fields.noise_kind == FLIP_NOISE:
            noisy = fitness_at(run, it.disturbed)
        else:
            noisy = with_noise(fields, true, it.noise)
        it.stored = count_evaluation(run, noisy)
        top = max(top, noisy)
    return top


@inlined
def _varied(
    run: State, kind: int, row: int, x: Bytes, level: int, start: int, end: int
) -> tuple[int, int]:
    """Add flips to the list from `start` to `end`. Returns the new level, and the list's new end.

    They are applied to x, except for a LEADING function, which seldom has to look at it.
    """
    if kind == _COUNTING:
        return moved_ones(run, row, level), end
    count, first = flip_count(run.flip_tables, row, run.rng), run.n
    for i in range(count):
        position = at(draw_position(run, i))
        run.brood_flips[at(end + i)] = position
        if kind == LEADING:
            first = min(first, run.effects[position, 0])
        else:
            level += change_by_flip(run, kind, x, position)
            x[position] ^= 1
    if kind == LEADING and first == level:
        _toggle(run, x, start, end + count)
        first = level = prefix_end(run, x, level)
        _toggle(run, x, start, end + count)
    return (min(first, level) if kind == LEADING else level), end + count


@inlined
def _toggle(run: State, x: Bytes, start: int, end: int) -> None:
    for i in range(start, end):
        x[at(run.brood_flips[at(i)])] ^= 1


@inlined
def _draw_winner(run: State, top: float, rank: float) -> int:
    """Uniformly among those on the level of `top`. Only near values need the dear rounding."""
    near, ties = top - _NEAR * abs(top), 0
    for it in run.brood:
        is_tie = it.stored == top
        if is_tie != (it.stored >= near):
            is_tie = to_level(it.stored) == rank
        ties += is_tie
        it.ties_so_far = ties
    chosen, winner = int(run.rng.random() * ties) if ties > 1 else 0, 0
    for it in run.brood:
        winner += it.ties_so_far <= chosen
    return winner
