"""Evaluating an ioh problem under noise, and making one value of several samples."""

import math
from collections.abc import Callable
from types import FunctionType
from typing import Any, cast

import numpy as np

from ...core.arrays import Bits, Rng
from ...core.streams import Buffered
from ...operators.flips import FlipCounts, draw_positions
from ...operators.forms import is_posterior, sees_point
from ...problems.landscape import Problem

Evaluation = tuple[float, float, float]  # the noisy value, the true one, and ioh's raw_y
Evaluate = Callable[[Bits], Evaluation]


class Evaluator:
    """`problem` sees each true string once. Disturbed ones go to `unlogged`, maybe the same."""

    def __init__(self, problem: Problem, unlogged: Problem, noise: Any, rng: Rng) -> None:
        self.problem, self.unlogged, self.noise, self.rng = problem, unlogged, noise, rng
        self.unconstrained = 0.0  # the last true value, before penalties
        self._buffered: Any = Buffered(rng)
        self._posterior, self._sees_point = is_posterior(noise), sees_point(noise)
        self._info = problem.log_info  # a view, which each evaluation updates
        self._true_value, self._disturbed_value = _caller(problem), _caller(unlogged)

    def __call__(self, x: Bits) -> Evaluation:
        return self.of_row(bytearray(x.astype(np.uint8).data))

    def of_row(self, bits: bytearray) -> Evaluation:
        noisy = true = self._true_value(bits)
        raw, self.unconstrained, noise = self._info.raw_y, self._info.transformed_y, self.noise
        if type(noise) is FlipCounts:
            if positions := draw_positions(noise, len(bits), self._buffered):
                disturbed = bits.copy()
                for position in positions:
                    disturbed[position] ^= 1
                noisy = self._disturbed_value(disturbed)
        elif self._posterior:
            seen = [np.array(bits, np.int64)] if self._sees_point else []
            noisy = noise(*seen, true, self.rng)
        else:
            noisy = self.unlogged(noise(np.array(bits, np.int64), self.rng).tolist())
        return noisy, true, raw


def _caller(problem: Any) -> Callable[[bytearray], float]:
    """A user's own `__call__` gets a list, as it would not expect a bytearray."""
    if isinstance(getattr(problem.__call__, "__func__", None), FunctionType):
        return lambda bits: problem(list(bits))
    return cast(Callable[[bytearray], float], problem.__call__)


def _mean(values: list[float]) -> float:
    try:
        return math.fsum(values) / len(values)
    except (OverflowError, ValueError):  # infinite values, or an infinite sum
        return sum(value / len(values) for value in values)


def _median(values: list[float]) -> float:
    if any(map(math.isnan, values)):
        return math.nan
    ordered = sorted(values)
    return ordered[(len(values) - 1) // 2] / 2 + ordered[len(values) // 2] / 2


# They give NaN where +inf and -inf would have to be added.
AGGREGATES = {"mean": _mean, "median": _median}
