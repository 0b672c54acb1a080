"""Wrappers that stop a user's operator from spoiling a run unnoticed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Bits, Rng, as_bits
from ..core.blame import blame
from ..core.errors import NoisyIOHError
from ..core.validation import fitness_value


def read_only(value: Any) -> Any:
    """All runs share an njit operator's arguments, so none of them may be able to change."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(read_only, value))
    if isinstance(value, np.ndarray):
        value = value.copy("K")
        value.flags.writeable = False
    elif not (value is None or np.isscalar(value)):
        raise NoisyIOHError(
            "the arguments of an njit operator must be numbers, strings, numpy arrays or tuples "
            f"of these, but one is a {type(value).__name__}"
        )
    return value


@dataclass(frozen=True)
class GuardedBits:
    """The function works on a copy, so that it cannot change the parent."""

    function: Any
    culprit: str
    arguments: tuple[Any, ...] = ()

    def __call__(self, x: Bits, rng: Rng) -> Bits:
        try:
            return as_bits(self.function(x.copy(), rng, *self.arguments), len(x))
        except (Exception, SystemExit) as error:
            raise blame(self.culprit, error) from error


@dataclass(frozen=True)
class GuardedValue:
    """It wraps a posterior noise or a policy, which both return a fitness value."""

    function: Any
    culprit: str

    def __call__(self, *arguments: Any) -> float:
        try:
            return fitness_value(self.function(*arguments))
        except (Exception, SystemExit) as error:
            raise blame(self.culprit, error) from error
