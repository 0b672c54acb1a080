"""The array types, and what counts as a bit string."""

import numpy as np
from numpy.typing import NDArray

from .errors import NoisyIOHError

Bits = NDArray[np.int64]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Rng = np.random.Generator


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
