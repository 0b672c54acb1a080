"""The arguments of an objective or an operator reach compiled code in an array of floats."""

import weakref
from functools import lru_cache
from typing import Any

import numba
import numpy as np

from ....core.arrays import Floats
from ....jit.internals.pointers import Storage

STATED = 3  # the values that come before an objective's arguments


def loader_of(arguments: tuple[Any, ...]) -> Any:
    """Compiled code reads `packed` arguments with it. It depends only on their types."""
    return _storage_of(numba.typeof(arguments)).load if arguments else None


@lru_cache(maxsize=64)
def _storage_of(kind: Any) -> Storage:
    return Storage(kind)


@lru_cache(maxsize=64)
def _kernels(kind: Any) -> tuple[Any, Any]:
    store, release = _storage_of(kind).store, _storage_of(kind).release
    return (
        numba.njit((numba.float64[::1], kind))(lambda array, value: store(array, value)),
        numba.njit((numba.float64[::1],))(lambda array: release(array)),
    )


def packed(stated: list[float], arguments: tuple[Any, ...]) -> Floats:
    if not arguments:
        return np.array(stated, float)
    kind = numba.typeof(arguments)
    values, (store, release) = np.append(stated, _storage_of(kind).room()), _kernels(kind)
    store(values[len(stated) :], arguments)
    weakref.finalize(values, release, values[len(stated) :].copy()).atexit = False
    return values
