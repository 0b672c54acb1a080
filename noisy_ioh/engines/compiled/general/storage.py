"""Putting a run's state, and the arguments of users' functions, where compiled code reads them."""

import weakref
from functools import cache, lru_cache
from typing import Any

import numba
import numpy as np

from ....core.arrays import Floats
from ....jit.internals.pointers import Storage
from ....jit.kernels import INTERPRETED, kernel, specialised
from .state import RUN, State

STATED = 3  # the values that come before an objective's arguments
_STORAGE = Storage(RUN.target)
_store, _release = _STORAGE.store, _STORAGE.release


@kernel
def _pin(room: Floats, state: State) -> None:
    _store(room, state)


@kernel
def _unpin(room: Floats) -> None:
    _release(room)


@cache
def _pinning() -> tuple[Any, Any]:
    room = _STORAGE.room()
    return specialised(_pin, room, RUN.target), specialised(_unpin, room)


class Pinned:
    """`run` is what a compiled function takes as its run, for as long as this object lives."""

    def __init__(self, state: State) -> None:
        self.run: Any = state
        if not INTERPRETED:
            (pin, unpin), room = _pinning(), _STORAGE.room()
            pin(room, state)
            weakref.finalize(self, unpin, room).atexit = False
            self._state, self.run = state, room.ctypes.data


def loader_of(arguments: tuple[Any, ...]) -> Any:
    """Return the function with which compiled code reads `packed` arguments of these types."""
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
    """Return an array that holds the stated values, and after them the arguments."""
    if not arguments:
        return np.array(stated, float)
    kind = numba.typeof(arguments)
    values, (store, release) = np.append(stated, _storage_of(kind).room()), _kernels(kind)
    store(values[len(stated) :], arguments)
    weakref.finalize(values, release, values[len(stated) :].copy()).atexit = False
    return values
