"""The offspring of a single parent, of which only the best-looking can survive.

They need not be points: each is a list of flips and a few numbers. The draws are those of
`breed_at_once` and `select`, so a run is the same either way. Only maximised problems have updates,
so no value here needs a sign.
"""

import math

from ....jit.kernels import at, inlined, short_loops
from ....operators.flips import FlipCounts
from ....operators.forms import ValueNoise
from ...run_setup import RunSetup
from ..aliases import MUTATION_ROW, NOISE_ROW
from ..sampling import FLIP_NOISE, flip_count, unit_noise, with_noise
from .measuring import count_evaluation, snap
from .points import new_slot, own_string, slot_of
from .referee import may_improve, note_improvement
from .state import Bytes, State
from .steps import step
from .updates import AGREEING, LEADING, LINEAR
from .values import change_by_flip, fitness_at, prefix_end
from .variation import draw_position, moved_ones

_NEAR = 1e-11  # values further apart than this share are never nearly equal
_COUNTING = -1  # in place of a kind of update, where no strings are held
_MOST_FLIPS = 10**7


def brood_room(setup: RunSetup, counts_only: bool) -> int:
    """Return the length that `run.brood_flips` needs, or 0 if the setting cannot have a brood."""
    algorithm, mutation, noise = setup.algorithm, setup.mutation, setup.noise
    if algorithm.parents != 1 or setup.policy.samples != 1:
        return 0
    if not (isinstance(mutation, FlipCounts) and isinstance(noise, FlipCounts | ValueNoise)):
        return 0
    if counts_only:
        return 1
    room = algorithm.offspring * len(mutation.probabilities) + setup.landscape.n  # n for the noise
    return room if room <= _MOST_FLIPS else 0


@step
def best_of_brood(run: State, name: int, parent_competes: bool) -> int:
    """Return the survivor. If that is an offspring, it has taken over its parent's string."""
    short_loops()
    fields, parent = run.fields, slot_of(run, name)
    x, score = run.strings[at(own_string(run, parent))], int(run.points[at(parent)].score)
    # With the kind as a constant, each loop is compiled without the others' branches.
    if fields.counts_only:
        _draw_brood(run, _COUNTING, x, score)
    elif fields.update == LEADING:
        _draw_brood(run, LEADING, x, score)
    elif fields.update == LINEAR:
        _draw_brood(run, LINEAR, x, score)
    else:
        _draw_brood(run, AGREEING, x, score)
    top = _measure_brood(run, parent, x)
    old, rank = run.points[at(parent)], snap(top)
    old.score = score  # `note_improvement` may have seen an offspring's there
    if parent_competes and old.rank > rank:
        return name
    winner, new = run.brood[at(_draw_winner(run, top, rank))], run.points[at(new_slot(run))]
    _toggle(run, x, winner.start, winner.end)
    old.row, new.row = new.row, old.row
    new.score, new.true = winner.score, fitness_at(run, winner.score)
    new.stored, new.rank = winner.stored, rank
    return int(new.name)


@inlined
def _draw_brood(run: State, kind: int, x: Bytes, score: int) -> None:
    """Make all random draws. A short loop leaves the processor's registers to them."""
    start, has_flip_noise = 0, run.fields.noise_kind == FLIP_NOISE
    for it in run.brood:
        own, end = _varied(run, kind, MUTATION_ROW, x, score, start, start)
        it.start, it.end, it.score, last = start, end, own, end
        if has_flip_noise:
            it.disturbed, last = _varied(run, kind, NOISE_ROW, x, own, start, end)
        else:
            it.noise = unit_noise(run.fields, run.rng)
        if kind != LEADING:
            _toggle(run, x, start, last)
        start = end


@inlined
def _measure_brood(run: State, parent: int, x: Bytes) -> float:
    """Evaluate each offspring, and return the largest stored value."""
    fields, top = run.fields, -math.inf
    for it in run.brood:
        true = fitness_at(run, it.score)
        if may_improve(fields, true):
            run.points[at(parent)].score = it.score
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
    run: State, kind: int, row: int, x: Bytes, score: int, start: int, end: int
) -> tuple[int, int]:
    """Add flips to the list from `start` to `end`. Returns the new score, and the list's new end.

    They are applied to x, except for a LEADING function, which seldom has to look at it.
    """
    if kind == _COUNTING:
        return moved_ones(run, row, score), end
    count, first = flip_count(run.flip_tables, row, run.rng), run.n
    for i in range(count):
        position = at(draw_position(run, i))
        run.brood_flips[at(end + i)] = position
        if kind == LEADING:
            first = min(first, run.effects[position, 0])
        else:
            score += change_by_flip(run, kind, x, position)
            x[position] ^= 1
    if kind == LEADING and first == score:
        _toggle(run, x, start, end + count)
        first = score = prefix_end(run, x, score)
        _toggle(run, x, start, end + count)
    return (min(first, score) if kind == LEADING else score), end + count


@inlined
def _toggle(run: State, x: Bytes, start: int, end: int) -> None:
    for i in range(start, end):
        x[at(run.brood_flips[at(i)])] ^= 1


@inlined
def _draw_winner(run: State, top: float, rank: float) -> int:
    """Draw among the offspring that tie with `top`. Only near values need the slow rounding."""
    near, ties = top - _NEAR * abs(top), 0
    for it in run.brood:
        is_tie = it.stored == top
        if is_tie != (it.stored >= near):
            is_tie = snap(it.stored) == rank
        ties += is_tie
        it.ties_so_far = ties
    chosen, winner = int(run.rng.random() * ties) if ties > 1 else 0, 0
    for it in run.brood:
        winner += it.ties_so_far <= chosen
    return winner
