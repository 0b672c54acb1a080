"""Finding out whether a function gives one string different values."""

import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bits, Rng
from ..core.rounding import nearly_equal
from ..core.streams import stream
from ..jit.seeding import seeded_globals

Row = NDArray[np.uint8]
Function = Callable[[Bits], float]
_MOST_REMEMBERED = 2**14
_LEAST_CALLS, _MOST_CALLS = 8, 4000
_MOST_BITS = 2**25  # in all strings of a survey
# Calls are priced at the quickest one, which a busy machine hardly changes.
_PRICED_SECONDS, _MOST_SECONDS = 0.08, 1.0


def differ(a: float, b: float) -> bool:
    """Rounding is no difference, and NaN stands for a value that could not be had."""
    return not (nearly_equal(a, b) or math.isnan(a) or math.isnan(b))


def value_or_nan(function: Function, x: Row) -> float:
    """A function may fail on a string that no run meets. A run that does meet it says so."""
    try:
        return float(function(x.astype(np.int64)))
    except (Exception, SystemExit):
        return math.nan


class Memory:
    """The values of recent strings. It evaluates nothing itself."""

    def __init__(self) -> None:
        self._values: dict[int, float] = {}

    def contradicts(self, bits: bytes, value: float) -> bool:
        if len(self._values) >= _MOST_REMEMBERED:
            self._values.clear()
        known = self._values.setdefault(hash(bits), value)
        return known != value and differ(known, value)


class Survey:
    """Evaluates strings of many kinds more than once, and fewer of them if calls are slow.

    `hints` are strings of special interest, such as a stated optimum.
    """

    def __init__(self, function: Function, n: int, sign: float, hints: Sequence[Row] = ()) -> None:
        self.is_random = False
        self.calls: list[tuple[Row, float]] = []
        memory, started, quickest = Memory(), time.perf_counter(), math.inf
        most = max(_LEAST_CALLS, min(_MOST_CALLS, _MOST_BITS // n))
        with seeded_globals(stream(0, "survey globals")):
            for x in itertools.islice(self._strings(n, sign, hints), most):
                before = time.perf_counter()
                value = value_or_nan(function, x)
                now = time.perf_counter()
                self.calls.append((x, value))
                self.is_random = memory.contradicts(x.tobytes(), value)
                quickest, count = min(quickest, now - before), len(self.calls)
                is_late = count * quickest > _PRICED_SECONDS or now - started > _MOST_SECONDS
                if self.is_random or (is_late and count >= _LEAST_CALLS):
                    break

    @property
    def values(self) -> list[float]:
        return [value for _, value in self.calls]

    def _strings(self, n: int, sign: float, hints: Sequence[Row]) -> Iterator[Row]:
        """Each is evaluated before the next is asked for, so a climb can follow the values."""
        rng = stream(0, "survey", n)
        opening = [*hints, *(_with_ones(count, n, rng) for count in (1, n, n // 2, 0, n - 1))]
        for x in opening:
            yield from (x, x)

        def score(call: tuple[Row, float]) -> float:
            return -math.inf if math.isnan(call[1]) else sign * call[1]

        # One climb starts from the best string so far, and one where a run would.
        climbers = [max(self.calls, key=score), self.calls[2 * (len(hints) + 2)]]
        for position, scattered in zip(_positions(n, rng), scattered_strings(n, rng), strict=True):
            yield scattered
            if score(self.calls[-1]) > score(climbers[0]):
                climbers[0] = self.calls[-1]
            for place, climber in enumerate(climbers):
                neighbour = climber[0].copy()
                neighbour[position] ^= 1
                yield neighbour
                if score(self.calls[-1]) >= score(climber):
                    climbers[place] = self.calls[-1]
                yield climbers[place][0]
            yield scattered


def scattered_strings(n: int, rng: Rng) -> Iterator[Row]:
    """Uniform, sparse and dense ones. Constraints often leave only the last two feasible."""
    while True:
        few = int((n + 1) ** rng.random())
        for count in (rng.binomial(n, 0.5), few, rng.binomial(n, 0.5), n - few):
            yield _with_ones(count, n, rng)


def _with_ones(count: int, n: int, rng: Rng) -> Row:
    return (rng.permutation(n) < count).astype(np.uint8)


def _positions(n: int, rng: Rng) -> Iterator[int]:
    while True:
        yield from rng.permutation(n).tolist()
