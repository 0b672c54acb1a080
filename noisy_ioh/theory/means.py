"""The exact mean of a case."""

import math

import numpy as np
from numpy.typing import NDArray

from . import leading_ones
from .cases import Case
from .elimination import reachable, waiting_times, weighted_times
from .leading_ones import MAX_SECONDS
from .logarithms import sums_from
from .model import TooLarge, in_range
from .sizes import size_of
from .spaces import Space


def seconds_for_mean(case: Case) -> float:
    """Estimate the CPU seconds of `mean_of`, alike on every machine."""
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
    # A state that this start never leads to may be a trap, and yet the mean is finite.
    live = reachable(np.isfinite(start), np.isfinite(moves))
    times = weighted_times(moves[np.ix_(live, live)], exits[live], start[live], np.ones(live.sum()))
    return in_range(float(times.sum()))


def _entered(space: Space) -> NDArray[np.bool_]:
    """Mark the pairs of a parent and its stored level with which a run can go on."""
    entered = np.isfinite(space.shown) & ~space.ending
    lowest = space.discrete.lowest_winners(space.case.selection.margin)
    leads_to = np.isfinite(space.mutation)
    # For each state, this is the lowest level at which it can become the parent.
    accepted_from = np.where(np.isfinite(space.start), 0, len(lowest))
    for level, parents in enumerate(entered.T):
        among = np.flatnonzero(parents)
        parents[among] = accepted_from[among] <= level
        if lowest[level] <= level:  # an offspring wins a tie
            parents[among] = reachable(parents[among], leads_to[np.ix_(among, among)])
        offspring = leads_to[parents].any(axis=0)
        accepted_from[offspring] = np.minimum(accepted_from[offspring], lowest[level])
    return entered


def _mean_by_levels(space: Space) -> float:
    """The stored level never falls, so each level is a system that needs only those above it."""
    shown, mutation, selected = space.shown, space.mutation, space.selected
    lowest = space.discrete.lowest_winners(space.case.selection.margin)
    at_least, ends = sums_from(space.offspring + selected), space.ends_by_level + selected
    chances, start, mean = np.exp(mutation), np.exp(space.start), 0.0
    # By parent and level: the chance that the best offspring shows at least that, times the time
    # that is then left.
    later, entered = np.zeros_like(at_least), _entered(space)
    for level in reversed(range(shown.shape[1])):
        live = np.flatnonzero(entered[:, level])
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
