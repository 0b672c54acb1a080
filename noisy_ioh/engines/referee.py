"""The referee sees the true values that the optimizer does not, and keeps the run's record."""

import math
from typing import Any

import numpy as np

from ..errors import NoisyIOHError
from ..landscape import Problem
from ..operators import Bits
from ..problem import NoisyProblem, landscape_of
from ..result import Record, Result
from ..rules import Rules


class RunOver(BaseException):
    """Ends a run from inside an evaluation. An optimizer's `except Exception` lets it pass."""


class Referee:
    def __init__(self, problem: Problem, rules: Rules) -> None:
        self.problem, self.rules = problem, rules
        self.landscape = landscape_of(problem)
        self.sign = 1.0 if self.landscape.maximize else -1.0
        self.evaluations = 0
        self.first_hit: int | None = None
        self.true = self.raw = math.nan  # of the last evaluation
        self._best_true = self._best_noisy = -math.inf
        self._best_x = np.zeros(0, np.uint8)
        self._beaten = False
        self._improved_at: list[int] = []
        self._improved_to: list[float] = []
        # The engine's strings are bits already, so they may skip NoisyProblem's input check.
        self._ours = problem if type(problem) is NoisyProblem else None
        self._call = problem if self._ours is None else self._ours._evaluate_bits

    def evaluate(self, x: Bits) -> float:
        if self.evaluations >= self.rules.max_evaluations:
            raise RunOver
        return self.note(x, self._call(x))

    def note(self, x: Bits, noisy: float) -> float:
        """Account for the evaluation that the problem has just made."""
        if self._ours is None:
            info = self.problem.log_info
            self.true, self.raw = info.y, info.raw_y
        else:
            self.true, self.raw = self._ours._true, self._ours._raw
        if math.isnan(self.true):
            raise NoisyIOHError(f"the problem {self.landscape.name} returned NaN for {x}")
        self.evaluations += 1
        if self.sign * noisy > self._best_noisy:
            self._best_noisy = self.sign * noisy
        if self.sign * self.true > self._best_true or self.evaluations == 1:
            self._note_improvement(x)
        return noisy

    def _note_improvement(self, x: Bits) -> None:
        self._best_true, self._best_x = self.sign * self.true, x.astype(np.uint8)
        self._improved_at.append(self.evaluations)
        self._improved_to.append(self.raw)
        optimum = self.landscape.optimum
        value = self.raw if self.landscape.is_pbo else self.true
        if self.is_optimal(self.true, self.raw):
            self.first_hit = self.first_hit or self.evaluations
        elif optimum is not None and self.sign * value > self.sign * optimum:
            self._beaten, self.first_hit = True, None

    def is_optimal(self, true: float, raw: float) -> bool:
        optimum = self.landscape.optimum
        if optimum is None or self._beaten:
            return False
        return self.landscape.same_value(raw if self.landscape.is_pbo else true, optimum)

    def is_done(self, true: float, raw: float, stored: float) -> bool:
        """Whether a parent with these values meets the stop rule."""
        if self.first_hit is None:
            return False
        if self.rules.stop == "evaluated":
            return True
        stored_right = self.rules.stop == "parent" or self.landscape.same_value(stored, true)
        return stored_right and self.is_optimal(true, raw)

    def record(self, success: bool, **parent_fields: Any) -> Record:
        result = Result(
            success=success,
            evaluations=self.evaluations,
            first_hit=self.first_hit,
            best_true=self._improved_to[-1],
            best_noisy=self.landscape.to_raw(self.sign * self._best_noisy),
            best_x=self._best_x,
            **parent_fields,
        )
        return Record(result, self._improved_at, self._improved_to, self.raw)
