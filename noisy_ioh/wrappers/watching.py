"""Noticing that a run gets two values for one string, which costs no further evaluation."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Bits, Rng
from ..core.errors import warn
from ..core.result import Result
from ..core.rounding import nearly_equal
from ..engines.python.evaluator import Evaluate, Evaluation, Evaluator
from ..problems.caveats import RANDOM, caveat_text, evident_caveats
from ..problems.landscape import Landscape, Problem
from .problems import is_tabulated

_MOST_REMEMBERED = 2**14  # strings


def differ(a: float, b: float) -> bool:
    """Rounding is no difference, and NaN stands for a value that could not be had."""
    return not (nearly_equal(a, b) or math.isnan(a) or math.isnan(b))


class Watch:
    """A watch collects a problem's caveats. If it `says` them, each is given as a note."""

    def __init__(self, problem: Problem, landscape: Landscape, says: bool = True) -> None:
        self.caveats: tuple[str, ...] = ()
        self._landscape, self._says = landscape, says
        self._values: dict[int, float] = {}  # by the hash of a string
        for caveat in evident_caveats(problem):
            self._add(caveat)
        # The values of a dynamic problem rightly change when its owner steps it.
        self.is_needed = not (self.caveats or landscape.is_pbo or is_tabulated(problem))

    def _add(self, caveat: str) -> None:
        self.caveats += (caveat,)
        if self._says:
            warn(caveat_text(caveat, self._landscape.name, self._landscape.n))

    def see(self, bits: bytes, true: float) -> None:
        if len(self._values) >= _MOST_REMEMBERED:
            self._values.clear()
        known = self._values.setdefault(hash(bits), true)
        if known != true and self.is_needed and differ(known, true):
            self.is_needed = False
            self._add(RANDOM)

    def forget(self) -> None:
        """Between two runs, a user may change the function."""
        self._values.clear()

    def evaluator(self, problem: Problem, unlogged: Problem, noise: Any, rng: Rng) -> Evaluator:
        if not self.is_needed:
            return Evaluator(problem, unlogged, noise, rng)
        return _WatchedEvaluator(self, problem, unlogged, noise, rng)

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


def without_success(result: Result) -> Result:
    return replace(result, success=False, first_hit=None)
