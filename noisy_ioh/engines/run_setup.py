"""What an engine is given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..algorithms.form import Algorithm
from ..core.arrays import Floats, Rng
from ..problems.forms import Definition
from ..problems.landscape import Landscape
from ..rules import Rules

_SLACK = 1e-9  # steps of 1/k that lead back to one half may miss it by rounding


@dataclass(frozen=True)
class RunSetup:
    landscape: Landscape
    algorithm: Algorithm
    noise: Any
    mutation: Any
    policy: Any
    rules: Rules
    definition: Definition | None = None  # of a problem that a spec names; None for ioh's own
    culprit: str = "the optimizer"  # what to call the algorithm in an error

    def rounding_thresholds(self, rng: Rng) -> Floats:
        """An EDA holds a 1 where its frequency is above these. A coin for each bit settles 1/2.

        The coins come from far ahead in the run's stream, which does not advance.
        """
        n = self.landscape.n
        if self.rules.manner.holds_half_as_zero:
            return np.full(n, 0.5 + _SLACK)
        heads = rng.bit_generator.jumped().random_raw(n) >> 63  # type: ignore[attr-defined]
        return np.where(heads, 0.5 - _SLACK, 0.5 + _SLACK)
