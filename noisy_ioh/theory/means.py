"""The exact mean of a case."""

import math

import numpy as np

from . import leading_ones
from .cases import Case
from .elimination import waiting_times, weighted_times
from .leading_ones import MAX_SECONDS
from .logarithms import NEVER, sums_from
from .model import TooLarge, in_range
from .sizes import size_of
from .spaces import Space


def seconds_for_mean(case: Case) -> float:
    if case.prefix_model:
        return leading_ones.seconds_for(case.prefix_model)
    levels, pairs, seconds = size_of(case)
    if seconds == math.inf:
        return seconds
    if case.renewing:
        return seconds + _seconds_to_solve(case.states)
    size = pairs / levels
    solving = 0 if case.selection.margin else _seconds_to_solve(size)
    return seconds + levels * (1e-4 + 1e-8 * case.states * size + solving)


def _seconds_to_solve(size: float) -> float:
    return 2e-5 * size + 5e-8 * size**2 + 1e-10 * size**3


def mean_of(case: Case) -> float:
    if case.prefix_model:
        return leading_ones.solve(case.prefix_model)
    if seconds_for_mean(case) > MAX_SECONDS:
        raise TooLarge(
            f"the exact chain is too large at n={case.n}"
            + (f" with {case.samples:,} samples" if case.samples > 1 else "")
            + ": it would take many minutes, or too much memory"
        )
    space = Space(case)
    if not case.renewing:
        return _mean_by_levels(space)
    moves, exits, start, _ = space.renewing_chain()
    return in_range(float(weighted_times(moves, exits, start, np.ones(len(exits))).sum()))


def rough_mean(case: Case) -> float:
    """Where the stored value lasts: a quick guess, which leaves out the rare measurements."""
    return _mean_by_levels(Space(case), rarest=math.log(1e-6))


def _mean_by_levels(space: Space, rarest: float = NEVER) -> float:
    """The stored level never falls, so each level is a system that needs only those above it."""
    shown, mutation, selected = space.shown, space.mutation, space.selected
    lowest = space.discrete.lowest_winners(space.case.selection.margin)
    at_least, ends = sums_from(space.offspring + selected), space.ends_by_level + selected
    chances, start, mean = np.exp(mutation), np.exp(space.start), 0.0
    # By parent and level: the chance that the best offspring shows at least that, times the time
    # that is then left.
    later = np.zeros_like(at_least)
    for level in reversed(range(shown.shape[1])):
        live = np.flatnonzero((shown[:, level] > rarest) & ~space.ending[:, level])
        entering, higher = shown[live, level], max(lowest[level], level + 1)
        exits, costs = at_least[live, higher], 1 + later[live, higher]
        if lowest[level] > level:
            times = waiting_times(exits, entering, costs)
        else:
            moves = mutation[np.ix_(live, live)] + selected[live, level, None] + entering
            times = weighted_times(moves, np.logaddexp(exits, ends[live, level]), entering, costs)
        in_range(times.max(initial=0))
        here = np.exp(selected[:, level]) * (chances[:, live] @ times)
        later[:, level] = later[:, level + 1] + here
        mean += float(start[live] @ times)
    return in_range(mean)
