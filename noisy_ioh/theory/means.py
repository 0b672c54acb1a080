"""The exact mean of a case."""

import numpy as np

from ..operators.moves import log_sum
from ..problems.forms import Unitation
from . import leading_ones
from .cases import Case
from .elimination import weighted_times
from .leading_ones import MAX_SECONDS
from .model import TooLarge, in_range
from .spaces import NEVER, Space, log_product, reach_of

_MOST_STATES = 3000


def seconds_for_space(case: Case) -> float:
    """Estimates like this one decide what is refused. They count steps, and read no clock."""
    if case.states > _MOST_STATES:
        return np.inf
    if not isinstance(case.problem, Unitation):
        return 1e-5 * case.states + 1e-7 * case.states**2
    reaches = [reach_of(flips, case.n) for flips in (case.mutation, case.noise) if flips]
    return case.states * (1e-4 + 5e-9 * sum(reach**2 for reach in reaches) + 1e-8 * case.states**2)


def seconds_for_mean(case: Case) -> float:
    if case.prefix_model:
        return leading_ones.seconds_for(case.prefix_model)
    size, systems = float(case.states), 1
    if case.noise and not case.renewing and size <= _MOST_STATES:
        systems = len(np.unique(case.values))
        if isinstance(case.problem, Unitation):
            size = min(size, size / systems * (2 * reach_of(case.noise, case.n) + 1))
    return seconds_for_space(case) + systems * (2e-5 * size + 5e-8 * size**2 + 1e-10 * size**3)


def mean_of(case: Case) -> float:
    if case.prefix_model:
        return leading_ones.solve(case.prefix_model)
    if seconds_for_mean(case) > MAX_SECONDS:
        raise TooLarge(f"the exact chain is too large at n={case.n}: it would take many minutes")
    space = Space(case)
    if not case.renewing:
        return _mean_without_renewal(space)
    moves, exits, start, _ = space.renewing_chain()
    return in_range(float(weighted_times(moves, exits, start, np.ones(len(exits))).sum()))


def _mean_without_renewal(space: Space) -> float:
    """The stored level never falls, so each level is a system that needs only those above it."""
    shown, mutation, optimal = space.shown, space.mutation, space.optimal
    at_least = np.logaddexp.accumulate(shown[:, ::-1], axis=1)[:, ::-1]
    rises = log_product(mutation, at_least[:, 1:])
    ends = log_sum(mutation + np.where(optimal, shown[:, -1], NEVER))
    chances, top = np.exp(mutation), shown.shape[1] - 1
    # By state: over the levels so far, the chance to show one, times the time then left.
    later = np.zeros(len(optimal))
    for level in range(top, -1, -1):
        live = np.flatnonzero(np.isfinite(shown[:, level]) & ~(optimal & (level == top)))
        entering, exits = shown[live, level], ends[live] if level == top else rises[live, level]
        moves = mutation[np.ix_(live, live)] + entering
        later[live] += weighted_times(moves, exits, entering, 1 + chances[live] @ later)
        in_range(later.max())
    return float(np.exp(space.start) @ later)
