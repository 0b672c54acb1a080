"""The array types, and what counts as a bit string."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import NoisyIOHError

Bits = NDArray[np.int64]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Rng = np.random.Generator
_ARRAY, _INT64, _BITS = np.ndarray, np.dtype(np.int64), np.array([0, 1], np.uint8)


def as_bits(value: object, n: int) -> Bits:
    """Return a new array with the n bits in `value`."""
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


def quickly_packed(value: Any, n: int) -> bytearray | None:
    """Pack the n bits of a plain list or array, as ioh reads them fastest. All else gives None."""
    try:
        if type(value) is _ARRAY:
            if value.dtype is _INT64 and value.ndim == 1 and len(value) == n:
                # The lookup refuses all but -2 to 1, and only negative numbers hold a byte 255.
                return None if 255 in value.tobytes() else bytearray(_BITS[value].tobytes())
            value = value.tolist()
        if type(value) is list and len(value) == n:
            packed = bytearray(value)
            return None if packed.translate(None, b"\0\1") else packed
    except (IndexError, TypeError, ValueError):
        pass
    return None


def as_packed(value: Any, n: int) -> bytearray:
    return quickly_packed(value, n) or bytearray(as_bits(value, n).tolist())


def is_batch(x: Any) -> bool:
    if isinstance(x, np.ndarray):
        if x.dtype != object or x.ndim != 1:
            return x.ndim == 2
    elif not isinstance(x, Sequence):
        return False
    return len(x) > 0 and hasattr(x[0], "__len__") and np.ndim(x[0]) > 0
