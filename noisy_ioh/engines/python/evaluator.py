"""Evaluating an ioh problem under noise."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.arrays import Bits, Rng
from ...core.streams import Buffered
from ...operators.flips import FlipCounts, draw_positions
from ...operators.forms import is_posterior
from ...problems.landscape import Problem

Evaluation = tuple[float, float, float]  # the noisy value, the true one, and ioh's raw_y
Evaluate = Callable[[Bits], Evaluation]


class Evaluator:
    """`problem` sees each true string once. Disturbed strings go to `twin`, which may be itself."""

    def __init__(self, problem: Problem, twin: Problem, noise: Any, rng: Rng) -> None:
        self.problem, self.twin, self.noise, self.rng = problem, twin, noise, rng
        self.unconstrained = 0.0  # the last true value, before penalties
        self._buffered: Any = Buffered(rng)
        self._posterior = is_posterior(noise)

    def __call__(self, x: Bits) -> Evaluation:
        return self.of_list(x.tolist())

    def of_list(self, bits: list[int]) -> Evaluation:
        """ioh reads a list twice as fast as an array."""
        noisy = true = self.problem(bits)
        info = self.problem.log_info
        raw, self.unconstrained = info.raw_y, info.transformed_y
        if self._posterior:
            noisy = self.noise(true, self.rng)
        elif not isinstance(self.noise, FlipCounts):
            noisy = self.twin(self.noise(np.array(bytearray(bits), np.int64), self.rng).tolist())
        elif positions := draw_positions(self.noise, len(bits), self._buffered):
            disturbed = bits.copy()
            for position in positions:
                disturbed[position] ^= 1
            noisy = self.twin(disturbed)
        return noisy, true, raw
