"""Wrappers that stop a plain-Python operator from spoiling a run unnoticed."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..errors import NoisyIOHError
from ..operators import Bits, Rng
from .blame import blame


def as_bits(value: object, n: int) -> Bits:
    """A new array with the n bits in `value`."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise NoisyIOHError(
            f"wrong length: expected {n} bits, got rows of unequal length"
        ) from None
    if array.shape != (n,):
        found = f"shape {array.shape}" if array.ndim else repr(value)
        raise NoisyIOHError(f"wrong length: expected {n} bits, got {found}")
    if array.dtype.kind in "iub":
        bits = array.astype(np.int64)
        if not np.count_nonzero(bits >> 1):
            return bits
    elif array.dtype.kind in "fO" and np.all((array == 0) | (array == 1)):
        return array.astype(np.int64)
    stray = next((item for item in array.tolist() if item not in (0, 1)), array.dtype)
    raise NoisyIOHError(f"non-bits: expected only 0 and 1, got {stray!r}")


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
