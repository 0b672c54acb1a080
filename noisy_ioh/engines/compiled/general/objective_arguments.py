"""Handing an objective's arguments to compiled code, within the array of its `values`."""

import weakref
from functools import lru_cache
from typing import Any

import numba
import numpy as np

from ....core.arrays import Floats
from ....core.numba_internals.pointers import Storage

STATED = 3  # the values that come before the arguments


@lru_cache(maxsize=64)
def storage_of(kind: Any) -> Storage:
    return Storage(kind)


@lru_cache(maxsize=64)
def _kernels(kind: Any) -> tuple[Any, Any]:
    store, release = storage_of(kind).store, storage_of(kind).release
    return (
        numba.njit((numba.float64[::1], kind))(lambda array, value: store(array, value)),
        numba.njit((numba.float64[::1],))(lambda array: release(array)),
    )


def packed(stated: list[float], arguments: tuple[Any, ...]) -> Floats:
    if not arguments:
        return np.array(stated, float)
    kind = numba.typeof(arguments)
    values, (store, release) = np.append(stated, storage_of(kind).room()), _kernels(kind)
    store(values[STATED:], arguments)
    weakref.finalize(values, release, values[STATED:].copy()).atexit = False
    return values
