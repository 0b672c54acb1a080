"""Learning about a problem from a run's own evaluations, which costs no further ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Bits, Rng
from ..core.errors import warn
from ..core.result import Result
from ..engines.python.evaluator import Evaluate, Evaluation, Evaluator
from ..problems.caveats import RANDOM, caveat_text, evident_caveats
from ..problems.landscape import Landscape, Problem
from ..problems.steadiness import Memory
from .problems import is_tabulated

_MOST_WITNESSED = 4000  # among many more, two values would lie close by chance


class Watch:
    """The caveats of a problem, which `says` each as a note when it becomes known."""

    def __init__(self, problem: Problem, landscape: Landscape, says: bool = True) -> None:
        self.caveats: tuple[str, ...] = ()
        self._landscape, self._says, self._memory = landscape, says, Memory()
        for caveat in evident_caveats(problem):
            self._add(caveat)
        # The values of a dynamic problem rightly change when its owner steps it.
        self.is_needed = not (self.caveats or landscape.is_pbo or is_tabulated(problem))

    def _add(self, caveat: str) -> None:
        self.caveats += (caveat,)
        if self._says:
            warn(caveat_text(caveat, self._landscape.name, self._landscape.n))

    def see(self, bits: bytes, true: float) -> None:
        if self.is_needed and self._memory.contradicts(bits, true):
            self.is_needed = False
            self._add(RANDOM)

    def forget(self) -> None:
        """Between two runs, a user may change the function."""
        self._memory = Memory()

    def evaluator(self, problem: Problem, twin: Problem, noise: Any, rng: Rng) -> Evaluator:
        if not self.is_needed:
            return Evaluator(problem, twin, noise, rng)
        return _WatchedEvaluator(self, problem, twin, noise, rng)

    def around(self, evaluate: Evaluate) -> Evaluate:
        def watched(x: Bits) -> Evaluation:
            evaluation = evaluate(x)
            self.see(x.astype(np.uint8).tobytes(), evaluation[1])
            return evaluation

        return watched if self.is_needed else evaluate


class _WatchedEvaluator(Evaluator):
    def __init__(self, watch: Watch, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._see = watch.see

    def of_row(self, bits: bytearray) -> Evaluation:
        evaluation = super().of_row(bits)
        self._see(bytes(bits), evaluation[1])
        return evaluation


class Witness:
    """An evaluation that keeps the first distinct true values that it meets."""

    def __init__(self, evaluate: Evaluate, landscape: Landscape) -> None:
        self._evaluate, self._fitness = evaluate, landscape.fitness
        self.values: set[float] = set()

    def __call__(self, x: Bits) -> Evaluation:
        _, true, raw = evaluation = self._evaluate(x)
        if len(self.values) < _MOST_WITNESSED:
            self.values.add(self._fitness(true, raw))
        return evaluation


def without_success(result: Result) -> Result:
    return replace(result, success=False, first_hit=None)
