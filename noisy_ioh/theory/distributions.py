"""The distribution of the runtime: by squaring the chain's matrix, or iteration by iteration."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats
from .cases import Case
from .means import seconds_for_space
from .model import TooLarge
from .prefix_matrix import first_cut_off, prefix_matrix, size_of
from .spaces import Space

ABSOLUTE_ERROR = 1e-9
MAX_SECONDS = 90.0
_MOST_ENTRIES = 2e8  # of all matrices that are held at once


class Distribution(Protocol):
    def within(self, times: Sequence[int]) -> Floats:
        """The chance that a run has ended after so many iterations."""

    def quantile(self, level: float, horizon: int) -> int | None:
        """The least time at which that chance reaches the level; None if past the horizon."""


class _Squaring:
    """`moves` has two more columns than rows: for runs that were lost track of, and for the end."""

    def __init__(self, moves: Floats, start: Floats, horizon: int) -> None:
        self._matrix, self._start = np.pad(moves, [(0, 2), (0, 0)]), start
        self._floor = max(1e-7 * ABSOLUTE_ERROR / horizon, 1e-300)
        self.lost = 0.0

    def _powers(self) -> Iterator[Floats]:
        """Staying is what the moves leave over, so a tiny rate of leaving keeps all its digits."""
        power = self._matrix
        while True:
            power[power < self._floor] = 0
            np.fill_diagonal(power, 0)
            np.fill_diagonal(power, np.maximum(0, 1 - power.sum(axis=1)))
            yield power
            power = power @ power

    def within(self, times: Sequence[int]) -> Floats:
        states = np.tile(self._start, (len(times), 1))
        for bit, power in zip(range(max(times).bit_length()), self._powers(), strict=False):
            chosen = [bool(time >> bit & 1) for time in times]
            states[chosen] = states[chosen] @ power
        self.lost = states[:, -2].max()
        return np.minimum(1, states[:, -1])

    def quantile(self, level: float, horizon: int) -> int | None:
        powers: list[Floats] = []
        state, time = self._start, 0
        for power in itertools.islice(self._powers(), horizon.bit_length() + 1):
            if (ahead := state @ power)[-1] >= level:
                break
            powers.append(power)
        self.lost = ahead[-2]
        if ahead[-1] < level:
            return None
        for bit, power in reversed(list(enumerate(powers))):
            if (ahead := state @ power)[-1] < level:
                state, time = ahead, time + 2**bit
        return time + int(state[-1] < level)


class _Stepping:
    """Under `never`, on a table of states by stored level."""

    def __init__(self, space: Space) -> None:
        self._space = space

    def _chances(self) -> Iterator[float]:
        space = self._space
        mutation, shown = (
            np.exp(np.where(it < -80, -np.inf, it)) for it in (space.mutation, space.shown)
        )
        rejected = mutation @ np.pad(shown.cumsum(axis=1)[:, :-1], [(0, 0), (1, 0)])
        states, done = np.exp(space.start)[:, None] * shown, 0.0
        for time in itertools.count():
            done += states[space.optimal, -1].sum()
            states[space.optimal, -1] = 0
            if time % 8 == 0:
                states[states < 1e-40] = 0  # subnormal numbers are slow
            yield min(1.0, done)
            states = states * rejected + shown * (mutation.T @ states.cumsum(axis=1))

    def within(self, times: Sequence[int]) -> Floats:
        return np.fromiter(self._chances(), float, max(times) + 1)[list(times)]

    def quantile(self, level: float, horizon: int) -> int | None:
        chances = enumerate(itertools.islice(self._chances(), horizon + 1))
        return next((time for time, chance in chances if chance >= level), None)


def _seconds_to_square(size: int, horizon: int, keeping: bool) -> float:
    squarings = horizon.bit_length() + keeping
    if size**2 * (3 + squarings * keeping) > _MOST_ENTRIES:
        return math.inf
    return squarings * (5e-5 + 1e-8 * size**2 + 4e-11 * size**3)


def within(case: Case, times: Sequence[int], seconds: float = MAX_SECONDS) -> Floats:
    for distribution in _ever_finer(case, max(1, *times), seconds, None):
        chances = distribution.within(times)
    return chances


def quantile(case: Case, level: float, horizon: int, expected: int) -> int:
    for distribution in _ever_finer(case, horizon, MAX_SECONDS, expected):
        time = distribution.quantile(level, horizon)
    if time is None:
        raise TooLarge(f"the quantile {level:g} lies too far out, or is never reached")
    return time


def _ever_finer(
    case: Case, horizon: int, seconds: float, expected: int | None
) -> Iterator[Distribution]:
    """The last one, once used, is within the stated error. `expected` is a guess at a quantile."""
    too_large = TooLarge(
        f"the exact chain is too large at n={case.n} to be followed for {horizon:.3g} iterations"
    )
    keeping = expected is not None
    if model := case.prefix_model:
        first = first_cut_off(model, ABSOLUTE_ERROR)
        for cut_off in itertools.count(first, 2):
            # The first guess often needs one refinement. A refusal should not wait for that.
            size = size_of(case.n, min(max(cut_off, first + 2), case.n + 1))
            cost = _seconds_to_square(size, horizon, keeping) + 5e-6 * size * cut_off**2
            if cost > seconds * (1.5 if cut_off == first else 5):
                raise too_large
            squaring = _Squaring(*prefix_matrix(model, cut_off), horizon)
            yield squaring
            if squaring.lost <= ABSOLUTE_ERROR / 2:
                return
    if (seconds := seconds - seconds_for_space(case)) < 0:
        raise too_large
    space = Space(case)
    if case.renewing:
        if _seconds_to_square(case.states, horizon, keeping) > seconds:
            raise too_large
        moves, exits, start, done = (np.exp(np.asarray(it)) for it in space.renewing_chain())
        yield _Squaring(np.c_[moves, 0 * exits, exits], np.r_[start, 0, done], horizon)
        return
    # A level that a state hardly ever shows counts as a rejection.
    common = space.shown > math.log(0.1 * ABSOLUTE_ERROR / space.shown.shape[1] / horizon)
    squaring_takes = _seconds_to_square(int(common.sum()), horizon, keeping)
    stepping_takes = (expected or horizon) * (2e-5 + (8e-9 + 5e-11 * case.states) * common.size)
    if min(squaring_takes, stepping_takes) > seconds:
        raise too_large
    yield _Stepping(space) if stepping_takes < squaring_takes else _paired(space, common, horizon)


def _paired(space: Space, common: NDArray[np.bool_], horizon: int) -> _Squaring:
    """The chain on pairs of a state and its stored level."""
    state, level = np.nonzero(common)
    shown = np.exp(space.shown[state, level])
    done = space.optimal[state] & (level == common.shape[1] - 1)
    moves = np.exp(space.mutation)[np.ix_(state[~done], state)] * shown
    moves[level[~done, None] > level] = 0
    rows = np.vstack([moves, np.exp(space.start[state]) * shown])
    rows = np.c_[rows[:, ~done], np.zeros(len(rows)), rows[:, done].sum(axis=1)]
    return _Squaring(rows[:-1], rows[-1], horizon)
