"""Steps: the larger parts of a compiled run, each compiled once, and only where it is needed.

Compiled code calls a step through a table of addresses. Were it linked in, every algorithm would
optimise it anew, and every setting would wait for the steps that it never takes.
"""

import inspect
from typing import Any

import numpy as np
from numba import types

from ....core.arrays import Floats, Integers
from ....jit.internals.pointers import address_of, call_through
from ....jit.kernels import INTERPRETED, NO_ALLOCATION, Function, kernel
from .state import RUN, STRING, Bytes, State

ADDRESSES = np.zeros(32, np.int64)  # of this process; each run has this very array
_NAMES = (
    *("random_point", "point", "sample", "mutate", "flip", "cross", "string_of", "measure"),
    *("track", "select", "hold", "hold_one", "score_of", "score_after", "disturbed_value"),
    *("resample", "sort", "watch", "sample_by_bytes", "round_frequencies", "note_improvement"),
    *("breed_at_once", "best_of_brood"),
)
_TYPES: dict[object, Any] = {
    State: RUN,
    None: types.none,
    bool: types.boolean,
    int: types.int64,
    float: types.float64,
    Integers: types.int64[::1],
    Floats: types.float64[::1],
    Bytes: STRING,
}
_kernels: dict[str, tuple[Any, Any]] = {}


def step(function: Function) -> Function:
    """Make a step, whose annotations are its signature. `require` it before a run may take it."""
    if INTERPRETED:
        return kernel(function)
    *arguments, result = map(_TYPES.__getitem__, inspect.get_annotations(function).values())
    name = function.__name__
    _kernels[name] = kernel(function, no_cpython_wrapper=True, **NO_ALLOCATION), tuple(arguments)
    call_through(function, result(*arguments), "addresses", _NAMES.index(name))
    return function


def require(*steps: Any) -> None:
    """Compile these steps or load them from disk, so that runs can call them."""
    for name in () if INTERPRETED else (it.__name__ for it in steps):
        if not ADDRESSES[place := _NAMES.index(name)]:
            ADDRESSES[place] = address_of(*_kernels[name])
