"""The distribution of the runtime: by squaring the chain's matrix, or iteration by iteration."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.arrays import Floats
from . import prefix_matrix
from .cases import Case
from .logarithms import sums_before
from .model import Model, TooLarge
from .sizes import likely_pairs, size_of
from .spaces import Chain, Space

ABSOLUTE_ERROR = 1e-9
MAX_SECONDS = 90.0
_MOST_ENTRIES = 2e8  # of all matrices that are held at once


class _Squaring:
    """`moves` has two more columns than rows: for runs that were lost track of, and for the end."""

    def __init__(self, moves: Floats, start: Floats, horizon: int) -> None:
        self._matrix, self._start = np.pad(moves, [(0, 2), (0, 0)]), start
        self._floor = max(1e-7 * ABSOLUTE_ERROR / horizon, 1e-300)
        self.lost = 0.0

    def _powers(self) -> Iterator[Floats]:
        """Staying is what the moves leave over, so a tiny rate of leaving keeps all its digits."""
        power, edges = self._matrix, _block_edges(self._matrix)
        while True:
            power[power < self._floor] = 0
            np.fill_diagonal(power, 0)
            np.fill_diagonal(power, np.maximum(0, 1 - power.sum(axis=1)))
            yield power
            power = _square(power, edges)

    def within(self, times: Sequence[int]) -> Floats:
        states = np.tile(self._start, (len(times), 1))
        powers, size = self._powers(), len(self._start)
        bits = (max(times) // max(2, size // 48)).bit_length()
        for bit in range(bits):
            chosen = [bool(time >> bit & 1) for time in times]
            states[chosen] = states[chosen] @ next(powers)
        # A few steps with the next power cost less than squaring on. They go back from the ends.
        power, ends = next(powers), [np.eye(size, 2, 2 - size)]
        for _ in range(max(times) >> bits):
            ends.append(power @ ends[-1])
        lost, done = np.transpose(
            [it @ ends[t >> bits] for it, t in zip(states, times, strict=True)]
        )
        self.lost = lost.max()
        return np.asarray(np.minimum(1, done))

    def quantile(self, share: float, horizon: int) -> int | None:
        powers: list[Floats] = []
        state, time = self._start, 0
        for power in itertools.islice(self._powers(), horizon.bit_length() + 1):
            if (ahead := state @ power)[-1] >= share:
                break
            powers.append(power)
        self.lost = ahead[-2]
        if ahead[-1] < share:
            return None
        for bit, power in reversed(list(enumerate(powers))):
            if (ahead := state @ power)[-1] < share:
                state, time = ahead, time + 2**bit
        return time + int(state[-1] < share)


def _block_edges(matrix: Floats) -> list[int]:
    """Find about eight places, evenly spread, across which no move leads back."""
    size, places = len(matrix), np.arange(len(matrix))
    moving = matrix != 0
    lowest = np.minimum(places, np.where(moving.any(axis=1), moving.argmax(axis=1), size))
    cuts = np.flatnonzero(np.minimum.accumulate(lowest[::-1])[::-1] == places)
    chosen = cuts[np.searchsorted(cuts, places[:: max(128, size // 8)])]
    return [*np.unique(chosen).tolist(), size]


def _square(matrix: Floats, edges: list[int]) -> Floats:
    """The blocks below the diagonal are 0, and stay so."""
    square = np.zeros_like(matrix)
    blocks = itertools.starmap(slice, itertools.pairwise(edges))
    for rows, columns in itertools.combinations_with_replacement(blocks, 2):
        between = slice(rows.start, columns.stop)
        square[rows, columns] = matrix[rows, between] @ matrix[between, columns]
    return square


class _Stepping:
    """Where the stored value lasts, single steps update a table of states by stored level."""

    def __init__(self, space: Space) -> None:
        self._space = space

    def _chances(self) -> Iterator[float]:
        space = self._space
        selection, ending = space.case.selection, np.nonzero(space.ending)
        lowest = space.discrete.lowest_winners(selection.margin)
        losing = selection.offspring * sums_before(space.offspring)[:, lowest]
        mutation, shown, selected, rejected = (
            np.exp(np.where(it < -80, -np.inf, it))
            for it in (space.mutation, space.shown, space.selected, losing)
        )
        beaten = space.discrete.beaten(selection.margin)
        before = np.zeros((len(shown), len(lowest) + 1))
        states, done = np.exp(space.start)[:, None] * shown, 0.0
        for time in itertools.count():
            done += states[ending].sum()
            states[ending] = 0
            if time % 8 == 0:
                states[states < 1e-40] = 0  # subnormal numbers are slow
            yield min(1.0, done)
            np.cumsum(states, axis=1, out=before[:, 1:])
            yielding = before[:, beaten] if selection.margin else before[:, 1:]
            states = states * rejected + shown * (mutation.T @ (selected * yielding))

    def within(self, times: Sequence[int]) -> Floats:
        return np.fromiter(self._chances(), float, max(times) + 1)[list(times)]

    def quantile(self, share: float, horizon: int) -> int | None:
        chances = enumerate(itertools.islice(self._chances(), horizon + 1))
        return next((time for time, chance in chances if chance >= share), None)


def _seconds_to_square(
    size: float, horizon: int, keeps_powers: bool, by_level: bool = False
) -> float:
    """A matrix whose states are ordered `by_level` has blocks of zeros, which cost nothing."""
    squarings = horizon.bit_length() + keeps_powers
    if size**2 * (3 + squarings * keeps_powers) > _MOST_ENTRIES:
        return math.inf
    share = min(1, max(0.35, 400 / size)) if by_level else 1
    return squarings * (5e-5 + 1e-8 * size**2 + 4e-11 * share * size**3)


def _seconds_on_prefix(model: Model, cut_off: int, horizon: int, keeps_powers: bool) -> float:
    size = prefix_matrix.size_of(model, min(cut_off, model.n + 1))
    return _seconds_to_square(size, horizon, keeps_powers, by_level=True) + 5e-6 * size * cut_off**2


def _seconds_to_step(states: int, levels: float, steps: int) -> float:
    return steps * (2e-5 + (8e-9 + 5e-11 * states) * states * levels)


def _rarest(case: Case, levels: float, horizon: int) -> float:
    """A level that a state shows with less than this chance counts as a rejection."""
    return 0.1 * ABSOLUTE_ERROR / levels / case.selection.offspring / horizon


def seconds_for_chances(case: Case, horizon: int, expected: int | None = None) -> float:
    """Estimate the CPU seconds for chances up to the horizon, or for a quantile near `expected`."""
    keeps_powers = expected is not None
    if model := case.prefix_model:
        # The first guess often needs one refinement. A refusal should not wait for that.
        cut_off = prefix_matrix.first_cut_off(model, ABSOLUTE_ERROR) + 2
        return _seconds_on_prefix(model, cut_off, horizon, keeps_powers)
    levels, _, seconds = size_of(case)
    if case.renewing or seconds == math.inf:
        return seconds + _seconds_to_square(min(case.states, 1e9), horizon, keeps_powers)
    pairs = likely_pairs(case, _rarest(case, levels, horizon))
    stepping = _seconds_to_step(case.states, levels, expected or horizon)
    return seconds + min(stepping, _seconds_to_square(pairs, horizon, keeps_powers))


def within(case: Case, times: Sequence[int], seconds: float = MAX_SECONDS) -> Floats:
    """Return the chances that a run has ended by these times, or refuse if that takes too long."""
    for distribution in _ever_finer(case, max(1, *times), seconds, None):
        chances = distribution.within(times)
    return chances


def quantile(case: Case, share: float, horizon: int, expected: int) -> int:
    """Return the least time by which this share of runs has ended. `expected` is a guess at it."""
    for distribution in _ever_finer(case, horizon, MAX_SECONDS, expected):
        time = distribution.quantile(share, horizon)
    if time is None:
        raise TooLarge(f"the quantile {share:g} lies too far out, or is never reached")
    return time


def _ever_finer(
    case: Case, horizon: int, seconds: float, expected: int | None
) -> Iterator[_Squaring | _Stepping]:
    """Yield solvers until one, once used, is within the stated error."""
    too_large = TooLarge(
        f"the exact chain is too large at n={case.n} to be followed for {horizon:.3g} iterations"
    )
    keeps_powers, cost = expected is not None, seconds_for_chances(case, horizon, expected)
    if model := case.prefix_model:
        if cost > 1.5 * seconds:
            raise too_large
        # Beside the split states of `parent`, a few more cost less than a second attempt.
        first = prefix_matrix.first_cut_off(model, ABSOLUTE_ERROR) + 2 * (not model.confirming)
        for cut_off in itertools.count(first, 2):
            if _seconds_on_prefix(model, cut_off, horizon, keeps_powers) > 5 * seconds:
                raise too_large
            matrix = prefix_matrix.prefix_matrix(model, cut_off, ABSOLUTE_ERROR / 10)
            yield (squaring := _Squaring(*matrix, horizon))
            if squaring.lost <= ABSOLUTE_ERROR / 2:
                return
    space, building = Space(case), size_of(case).seconds
    if case.renewing:
        if cost > seconds:
            raise too_large
        yield _squared(space.renewing_chain(), horizon)
        return
    # The estimate counts too many pairs. Where that may decide, they are counted exactly.
    if building > seconds or (building > 5 and cost > 10 * seconds):
        raise too_large
    common = space.shown > math.log(_rarest(case, space.shown.shape[1], horizon))
    stepping = _seconds_to_step(case.states, common.shape[1], expected or horizon)
    squaring_takes = _seconds_to_square(int((common & ~space.ending).sum()), horizon, keeps_powers)
    if building + min(squaring_takes, stepping) > seconds:
        raise too_large
    if stepping < squaring_takes:
        yield _Stepping(space)
    else:
        yield _squared(space.paired_chain(common), horizon)


def _squared(chain: Chain, horizon: int) -> _Squaring:
    moves, exits, start, done = (np.exp(np.asarray(it)) for it in chain)
    return _Squaring(np.c_[moves, 0 * exits, exits], np.r_[start, 0, done], horizon)
