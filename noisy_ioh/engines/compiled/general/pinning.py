"""Putting a run's state where compiled code reads it."""

import weakref
from functools import cache
from typing import Any

from ....core.arrays import Floats
from ....jit.internals.pointers import Storage
from ....jit.kernels import INTERPRETED, kernel, specialised
from .state import RUN, State

_STORAGE = Storage(RUN.target)
_store, _release = _STORAGE.store, _STORAGE.release


@kernel
def _pin(room: Floats, state: State) -> None:
    _store(room, state)


@kernel
def _unpin(room: Floats) -> None:
    _release(room)


@cache
def _kernels() -> tuple[Any, Any]:
    room = _STORAGE.room()
    return specialised(_pin, room, RUN.target), specialised(_unpin, room)


class Pinned:
    """`run` is what a compiled function takes as its run, for as long as this object lives."""

    def __init__(self, state: State) -> None:
        self.run: Any = state
        if not INTERPRETED:
            (pin, unpin), room = _kernels(), _STORAGE.room()
            pin(room, state)
            weakref.finalize(self, unpin, room).atexit = False
            self._state, self.run = state, room.ctypes.data
