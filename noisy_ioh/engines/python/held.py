"""The held solution: its true fitness at the end, at checkpoints and in a trace."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bits
from ...core.errors import NoisyIOHError
from ...problems.landscape import Problem
from ..run_setup import RunSetup
from ..states import Changes, has_states
from .referee import Referee
from .watch import ParentWatch


class Held:
    def __init__(
        self, setup: RunSetup, referee: Referee, changes: Changes | None, twin: Problem | None
    ) -> None:
        self._referee, self._twin, self._tracing = referee, twin, changes is not None
        self._watch = ParentWatch(setup.landscape, has_states(setup), changes)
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
            self._usable_twin()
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

    def _usable_twin(self) -> Problem:
        if self._twin is None:
            raise NoisyIOHError(
                f"the stop rule {self._referee.rules.stop!r} needs the value of the rounded "
                "frequencies or of an unmeasured point, which would count as an evaluation of this "
                "problem; run it through run_experiment"
            )
        return self._twin

    def value_of(self, bits: NDArray[Any]) -> float:
        """It costs no evaluation."""
        twin = self._usable_twin()
        y = twin(bits.astype(np.int64))
        return self._referee.cleaned(self._referee.landscape.fitness(y, twin.log_info.raw_y))

    def _fitness(self) -> float:
        if self._unvalued is not None and self._twin is not None:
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
