"""The held solution: its true fitness at the end, at checkpoints and in a trace."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bits
from ...core.errors import NoisyIOHError
from ...problems.landscape import Problem
from ..parts import Parts
from ..states import Changes, has_states
from .referee import Referee
from .watch import ParentWatch


class Held:
    def __init__(
        self, parts: Parts, referee: Referee, changes: Changes | None, twin: Problem | None
    ) -> None:
        self._referee, self._twin, self._tracing = referee, twin, changes is not None
        self._watch = ParentWatch(parts.landscape, has_states(parts), changes)
        self._moments = parts.rules.checkpoints
        self._at_moments: list[float] = []
        self._true = self._stored = math.nan
        self._unvalued: NDArray[np.bool_] | None = None  # rounded frequencies, valued on demand

    def hold(self, t: int, x: Bits, true: float, stored: float) -> None:
        if t and self._moments:
            self._pass_moments(self._referee.evaluations)
        self._true, self._stored, self._unvalued = true, stored, None
        self._watch.see(t, x, true, stored)

    def hold_bits(self, t: int, bits: NDArray[np.bool_]) -> None:
        if self._twin is None and self._referee.rules.stop == "budget":
            raise NoisyIOHError(
                "the stop rule 'budget' needs the value of the rounded frequencies, which would "
                "count as an evaluation of this problem; run it through run_experiment"
            )
        if t and self._moments:
            self._pass_moments(self._referee.evaluations)
        self._true, self._stored, self._unvalued = math.nan, math.nan, bits
        if self._tracing:
            self._watch.see(t, bits.astype(np.int64), self._fitness(), math.nan)

    def _pass_moments(self, evaluations: float) -> None:
        """Until these evaluations were spent, the previous solution was held."""
        done = self._at_moments
        while len(done) < len(self._moments) and self._moments[len(done)] < evaluations:
            done.append(self._fitness())

    def _fitness(self) -> float:
        if self._unvalued is not None and self._twin is not None:
            y, self._unvalued = self._twin(self._unvalued.astype(np.int64)), None
            true = self._referee.landscape.fitness(y, self._twin.log_info.raw_y)
            self._true = self._referee.cleaned(true)
        return self._true

    def is_optimal(self) -> bool:
        return self._referee.is_optimal(self._fitness())

    def fields(self, t: int) -> dict[str, Any]:
        values = {"final_true": self._fitness(), "final_stored": self._stored}
        return {k: v for k, v in values.items() if not math.isnan(v)} | self._watch.totals(t)

    def checkpoints(self) -> dict[int, float]:
        self._pass_moments(math.inf)
        return dict(zip(self._moments, self._at_moments, strict=True))
