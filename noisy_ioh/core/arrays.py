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


def as_bit_list(value: Any, n: int) -> list[int]:
    """`as_bits` as a list, which is far quicker for the usual input."""
    items = value.tolist() if type(value) is np.ndarray else value
    if type(items) is list and len(items) == n:
        try:
            if not (packed := bytearray(items)).translate(None, b"\0\1"):
                return list(packed)
        except (TypeError, ValueError):
            pass
    bits: list[int] = as_bits(value, n).tolist()
    return bits


def is_batch(x: Any) -> bool:
    if type(x) is list and x and type(x[0]) is int:
        return False
    if isinstance(x, np.ndarray):
        if x.dtype != object or x.ndim != 1:
            return x.ndim == 2
    elif not isinstance(x, Sequence):
        return False
    return len(x) > 0 and hasattr(x[0], "__len__") and np.ndim(x[0]) > 0
