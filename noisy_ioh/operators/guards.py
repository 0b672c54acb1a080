"""Wrappers that stop a plain-Python operator from spoiling a run unnoticed."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..core.arrays import Bits, Rng, as_bits
from ..core.blame import blame
from ..core.errors import NoisyIOHError


@dataclass(frozen=True)
class GuardedBits:
    """The function works on a copy, so that it cannot change the parent."""

    function: Any
    culprit: str

    def __call__(self, x: Bits, rng: Rng) -> Bits:
        try:
            return as_bits(self.function(x.copy(), rng), len(x))
        except (Exception, SystemExit) as error:
            raise blame(self.culprit, error) from error


@dataclass(frozen=True)
class GuardedValue:
    """For posterior noise and policies, which both return a fitness value."""

    function: Any
    culprit: str

    def __call__(self, argument: Any, rng: Rng) -> float:
        try:
            value = self.function(argument, rng)
            if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
                raise NoisyIOHError(f"it must return a fitness value, but returned {value!r}")
        except (Exception, SystemExit) as error:
            raise blame(self.culprit, error) from error
        return float(value)
