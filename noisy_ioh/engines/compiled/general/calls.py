"""How numba finds the calls of a run, whatever kinds of values an algorithm hands to them.

Importing this module makes them known. They take what the Python engine takes: lists and tuples
serve as arrays, and a value of the wrong shape meets the same error.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, overload_method

from ....core.numba_internals import PointerType, releasing
from . import run as steps
from .state import State


def _vector(values: Any) -> Any:
    """As a flat array. Any other shape gives an empty one, which no call accepts."""
    return np.asarray(values) if np.ndim(values) == 1 else np.zeros(0)


@overload(_vector, strict=False)
def _typed_vector(values):  # type: ignore[no-untyped-def]
    if isinstance(values, types.Optional):
        return lambda values: _vector(values.copy())  # calling a method unwraps it
    if isinstance(values, types.Array):
        return (lambda values: values) if values.ndim == 1 else lambda values: np.zeros(0)
    if isinstance(values, types.BaseTuple | types.List | types.ListType) and _is_flat(values):
        return _from_sequence(values, np.float64)
    return lambda values: np.zeros(0)


def _names(points: Any) -> Any:
    return np.ravel(np.asarray(points, np.int64))


@overload(_names, strict=False)
def _typed_names(points):  # type: ignore[no-untyped-def]
    if isinstance(points, types.Integer):
        return lambda points: np.full(1, np.int64(points))
    if isinstance(points, types.Array):
        return (lambda points: points) if points.ndim == 1 else lambda points: points.ravel()
    return _from_sequence(points, np.int64)


def _is_flat(sequence: Any) -> bool:
    kinds = sequence if isinstance(sequence, types.BaseTuple) else [sequence.dtype]
    return all(isinstance(kind, types.Number | types.Boolean) for kind in kinds)


def _from_sequence(sequence: Any, dtype: Any) -> Callable[..., Any]:
    if isinstance(sequence, types.ListType):
        return lambda values: np.asarray(values).astype(dtype)
    if isinstance(sequence, types.BaseTuple) and not len(sequence):
        return lambda values: np.zeros(0, dtype)
    return lambda values: np.array(values, dtype)


def _call(name: str, choose: Callable[..., Callable[..., Any]]) -> None:
    """`choose` takes the arguments' numba types, and gives the function to compile for them."""
    overload_method(PointerType, name, jit_options={"pipeline_class": releasing()}, strict=False)(
        choose
    )
    setattr(State, name, lambda *a, **k: choose(*a, **k)(*a, **k))  # for NUMBA_DISABLE_JIT


def _direct(name: str) -> None:
    step = getattr(steps, name)
    _call(name, lambda run, *arguments: lambda run, *arguments: step(run, *arguments))


for _name in ("random_point", "mutate", "bits", "measure", "renew"):
    _direct(_name)
_call("point", lambda run, bits: lambda run, bits: steps.point(run, _vector(bits)))
_call("sample", lambda run, chances: lambda run, chances: steps.sample(run, _vector(chances)))


def _select(run: Any, points: Any, count: Any) -> Callable[..., None]:
    def through_a_copy(run: State, points: Any, count: int) -> None:
        names = _names(points)
        steps.select(run, names, count)
        for i in range(len(points)):
            points[i] = names[i]

    if isinstance(points, types.Array):
        return lambda run, points, count: steps.select(run, points, count)
    return through_a_copy


def _goes_on(run: Any, held: Any, frequencies: Any = None) -> Callable[..., bool]:
    def either(run: State, held: Any, frequencies: Any = None) -> bool:
        if frequencies is None:
            return steps.hold_several(run, _names(held))
        return steps.hold_frequencies(run, _names(held), _vector(frequencies))

    if isinstance(frequencies, types.Optional):
        return either
    if frequencies is not None and not isinstance(frequencies, types.NoneType | types.Omitted):
        return lambda run, held, frequencies=None: steps.hold_frequencies(
            run, _names(held), _vector(frequencies)
        )
    if isinstance(held, types.Integer):
        return lambda run, held, frequencies=None: steps.hold_one(run, held)
    return lambda run, held, frequencies=None: steps.hold_several(run, _names(held))


_call("select", _select)
_call("goes_on", _goes_on)
