"""Putting a run's state where compiled code reads it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ....core.arrays import Floats
from ....core.jit import INTERPRETED, kernel, specialised
from ....core.numba_internals import Storage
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


@contextmanager
def pinned(state: State) -> Iterator[Any]:
    """Yields what a compiled function takes as its run."""
    if INTERPRETED:
        yield state
        return
    (pin, unpin), room = _kernels(), _STORAGE.room()
    pin(room, state)
    try:
        yield room.ctypes.data
    finally:
        unpin(room)
