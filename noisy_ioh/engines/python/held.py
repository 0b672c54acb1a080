"""The held solution: its true fitness at the end, at checkpoints and in a trace."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bits
from ...core.errors import NoisyIOHError
from ...problems.landscape import Landscape, Problem
from ..run_setup import RunSetup
from ..states import STATE_FIELDS, Changes, has_states
from .referee import Referee


class Held:
    def __init__(
        self, setup: RunSetup, referee: Referee, changes: Changes | None, unlogged: Problem | None
    ) -> None:
        self._referee, self._unlogged, self._tracing = referee, unlogged, changes is not None
        self._watch = _StateWatch(setup.landscape, has_states(setup), changes)
        self._moments = setup.rules.checkpoints
        self._at_moments: list[float] = []
        self._true = self._stored = math.nan
        self._x: NDArray[Any] | None = None
        self._unvalued: NDArray[Any] | None = None  # bits that were not measured, valued on demand
        self.tracked: list[float] = []  # as the last iteration left them
        self.tracked_at_moments: list[list[float]] = []

    def hold(self, t: int, x: Bits, true: float, stored: float) -> None:
        if t and self._moments:
            self._pass_moments(self._referee.evaluations)
        self._x, self._true, self._stored, self._unvalued = x, true, stored, None
        self._watch.see(t, x, true, stored)

    def hold_bits(self, t: int, bits: NDArray[Any]) -> None:
        if self._referee.rules.stop in ("budget", "held"):
            self._unlogged_problem()
        if t and self._moments:
            self._pass_moments(self._referee.evaluations)
        self._x, self._true, self._stored, self._unvalued = bits, math.nan, math.nan, bits
        if self._tracing:
            self._watch.see(t, bits.astype(np.int64), self._fitness(), math.nan)

    def _pass_moments(self, evaluations: float) -> None:
        """Until these evaluations were spent, the previous solution was held."""
        done = self._at_moments
        while len(done) < len(self._moments) and self._moments[len(done)] < evaluations:
            done.append(self._fitness())
            self.tracked_at_moments.append(self.tracked)

    def _unlogged_problem(self) -> Problem:
        if self._unlogged is None:
            raise NoisyIOHError(
                f"the stop rule {self._referee.rules.stop!r} needs the value of the rounded "
                "frequencies or of an unmeasured point, which would count as an evaluation of this "
                "problem; run it through run_experiment"
            )
        return self._unlogged

    def value_of(self, bits: NDArray[Any]) -> float:
        """Look up the true fitness, which costs no evaluation."""
        unlogged = self._unlogged_problem()
        y = unlogged(bits.astype(np.int64))
        return self._referee.cleaned(self._referee.landscape.fitness(y, unlogged.log_info.raw_y))

    def _fitness(self) -> float:
        if self._unvalued is not None and self._unlogged is not None:
            self._true, self._unvalued = self.value_of(self._unvalued), None
        return self._true

    def is_optimal(self) -> bool:
        return self._referee.is_optimal(self._fitness())

    def fields(self, t: int) -> dict[str, Any]:
        values = {"final_true": self._fitness(), "final_stored": self._stored}
        known = {name: value for name, value in values.items() if not math.isnan(value)}
        final_x = None if self._x is None else np.array(self._x, np.uint8)
        return known | {"final_x": final_x} | self._watch.totals(t)

    def checkpoints(self) -> dict[int, float]:
        self._pass_moments(math.inf)
        return dict(zip(self._moments, self._at_moments, strict=True))


class _StateWatch:
    """It follows the held solution through the paper's states, and draws no random number."""

    def __init__(self, landscape: Landscape, counting: bool, changes: Changes | None) -> None:
        self._landscape, self._counting, self._changes = landscape, counting, changes
        self._raw = self._stored = np.nan
        self._x: Bits | None = None
        self._times = [0, 0, 0]
        self._state = self._since = self._max_zeros = 0

    def see(self, t: int, x: Bits, raw: float, stored: float) -> None:
        if raw != self._raw or (stored != self._stored and stored == stored):  # EDAs store NaN
            self._raw, self._stored = raw, stored
            self._times[self._state] += t - self._since
            self._state, self._since = (raw > stored) + 2 * (raw < stored), t
            if self._changes is not None:
                self._changes.extend([t, raw, stored])
        if self._counting and self._state == 2 and x is not self._x:
            self._x = x
            order, mask = self._landscape.disguise
            length = int(self._stored)
            zeros = int(np.count_nonzero(x[order[:length]] == mask[:length]))
            self._max_zeros = max(self._max_zeros, zeros)

    def totals(self, t: int) -> dict[str, int]:
        if not self._counting:
            return {}
        totals = dict(zip(STATE_FIELDS, self._times, strict=True))
        totals[STATE_FIELDS[self._state]] += t - self._since
        return totals | {"max_prefix_zeros": self._max_zeros}
