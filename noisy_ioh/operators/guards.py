"""Wrappers that stop a plain-Python operator from spoiling a run unnoticed."""

from dataclasses import dataclass
from typing import Any

from ..core.arrays import Bits, Rng, as_bits
from ..core.blame import blame
from ..core.validation import fitness_value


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

    def __call__(self, *arguments: Any) -> float:
        try:
            return fitness_value(self.function(*arguments))
        except (Exception, SystemExit) as error:
            raise blame(self.culprit, error) from error
