"""The referee sees the true values that the optimizer does not, and keeps the run's record."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...algorithms.form import UNDECLARED
from ...core.errors import NoisyIOHError
from ...core.result import Record, Result
from ...core.rounding import is_above, nearly_equal, reaches, zero_tolerance
from ...problems.landscape import Landscape
from ...rules import Rules, RunOver


class Referee:
    def __init__(self, landscape: Landscape, rules: Rules, deadline: float | None = None) -> None:
        self.landscape, self.rules, self._deadline = landscape, rules, deadline
        self.sign = landscape.sign
        self.evaluations = 0
        self.first_hit: int | None = None
        self.true = self.logged = math.nan  # the last evaluation's fitness, and its row's value
        self._logs_raw = rules.manner.logs_raw_values
        self._best_true = self._best_noisy = -math.inf
        self._best_raw = self._zero = math.nan
        self._best_x = np.zeros(0, np.uint8)
        self._beaten = self.timed_out = False
        self._improved_at: list[int] = []
        self._improved_to: list[float] = []

    def admit(self, count: int = 1) -> None:
        """Raise RunOver unless there may be so many more evaluations."""
        if self._deadline is not None and self.evaluations:
            self.timed_out = time.monotonic() > self._deadline
        if self.timed_out or self.evaluations + count > self.rules.max_evaluations:
            raise RunOver

    def note(self, x: Any, noisy: float, y: float, raw: float) -> float:
        """Account for one evaluation of the bits x, and return its noisy value."""
        if math.isnan(y):
            raise NoisyIOHError(f"the problem {self.landscape.name} returned NaN for {list(x)}")
        true = self.landscape.fitness(y, raw)
        self.evaluations += 1
        self.true = self.cleaned(true)
        self.logged = raw if self._logs_raw else self.true
        if self.sign * noisy > self._best_noisy:
            self._best_noisy = self.sign * noisy
        signed = self.sign * (y if self._logs_raw else self.true)
        if signed > self._best_true or self.evaluations == 1:
            self._note_improvement(x, signed, raw)
        return noisy

    def cleaned(self, true: float) -> float:
        """Return 0 for what rounding has left of an optimum of 0, and any other value as it is."""
        return 0.0 if abs(true) <= self._zero and true % 1 else true

    def _note_improvement(self, x: Any, signed: float, raw: float) -> None:
        optimum = self.landscape.optimum
        if self._improved_at and not self._logs_raw and nearly_equal(signed, self._best_true):
            return
        self._best_true, self._best_raw, self._best_x = signed, raw, np.array(x, np.uint8)
        self._improved_at.append(self.evaluations)
        self._improved_to.append(self.logged)
        by_first = self.rules.manner.takes_first_value_as_typical
        if optimum == 0 and (self.evaluations == 1 or not by_first):
            self._zero = zero_tolerance(self._zero, self.true, by_first)
        if self.is_optimal(self.true):
            self.first_hit = self.first_hit or self.evaluations
        elif optimum is not None and is_above(self.sign * self.true, self.sign * optimum):
            self._beaten, self.first_hit = True, None

    @property
    def improvements(self) -> int:
        return len(self._improved_at)

    def is_optimal(self, true: float) -> bool:
        if self.rules.target is not None:
            return reaches(self.sign * true, self.sign * self.rules.target)
        optimum = self.landscape.optimum
        return optimum is not None and not self._beaten and nearly_equal(true, optimum)

    def is_confirmed(self, true: float, stored: float) -> bool:
        if self.rules.target is not None:
            return self.is_optimal(true) and self.is_optimal(self.cleaned(stored))
        stored_right = nearly_equal(stored, true) or abs(stored - true) <= self._zero
        return stored_right and self.is_optimal(true)

    def record(self, success: bool, **parent_fields: Any) -> Record:
        best = self._improved_to[-1]
        result = Result(
            success=success,
            evaluations=self.evaluations,
            first_hit=self.first_hit,
            best_true=best,
            best_noisy=self.landscape.unscaled(self.sign * self._best_noisy),
            best_x=self._best_x,
            **parent_fields,
        )
        best_raw = None if best == self._best_raw else self._best_raw
        rows = self._improved_at, self._improved_to, self.logged
        return Record(result, *rows, best_raw, self.timed_out)


class Tracker:
    """It keeps the values that an algorithm tracks, as they were at each logged evaluation."""

    def __init__(self, names: Sequence[str], values: dict[str, float] | None = None) -> None:
        """`values` is kept up to date, for an ioh logger to watch."""
        self.values = {} if values is None else values
        self.values.update(dict.fromkeys(names, math.nan))
        self._names, self._rows, self._last = names, list[list[float]](), list[float]()

    def set(self, name: str, value: float) -> None:
        if name not in self._names:
            raise NoisyIOHError(UNDECLARED)
        self.values[name] = float(value)

    def now(self) -> list[float]:
        return [self.values[name] for name in self._names]

    def note_evaluation(self, improvements: int) -> None:
        self._last = self.now()
        if improvements > len(self._rows):
            self._rows.append(self._last)

    def rows(self) -> list[list[float]]:
        """Return a row for each improvement, and one for the last evaluation."""
        return [*self._rows, self._last]
