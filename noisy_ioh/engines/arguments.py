"""Each run gets its own copy of an algorithm's arguments, so that no run learns from another."""

import copy
from typing import Any

import numpy as np

from ..algorithms.form import Algorithm
from ..jit.inspection import is_jitted
from ..jit.user_code import Jitted

_COPY_FAULTS = (TypeError, ValueError, AttributeError)


def fresh_arguments(algorithm: Algorithm) -> tuple[Any, ...]:
    """Copy the arguments for a run; of plain Python only arrays, as a campaign copies the rest."""
    if algorithm.is_built_in:
        return algorithm.arguments
    whole, memo = isinstance(algorithm.function, Jitted), dict[int, Any]()

    def copied(value: Any) -> Any:
        try:
            return _copied(value, whole, memo)
        except _COPY_FAULTS:
            return value

    return tuple(map(copied, algorithm.arguments))


def uncopyable_arguments(algorithm: Algorithm) -> list[str]:
    """Name the types of an njit algorithm's arguments that its runs have to share."""
    found = []
    for value in algorithm.arguments if isinstance(algorithm.function, Jitted) else ():
        try:
            _copied(value, True, {})
        except _COPY_FAULTS:
            found.append(type(value).__name__)
    return found


def _copied(value: Any, whole: bool, memo: dict[int, Any]) -> Any:
    if isinstance(value, np.ndarray):
        return copy.deepcopy(value, memo) if value.flags.writeable else value
    if isinstance(value, tuple):
        items = (_copied(item, whole, memo) for item in value)
        return getattr(value, "_make", tuple)(items)
    if not whole or is_jitted(value):
        return value
    if type(value).__module__.startswith("numba.typed."):  # deepcopy does not know these
        container = value.copy()
        for key in value if hasattr(value, "keys") else range(len(value)):
            container[key] = _copied(value[key], whole, {})
        return container
    return copy.deepcopy(value, memo)
