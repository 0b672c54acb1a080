"""How numba finds the calls of a run, whatever kinds of values an algorithm hands to them.

They take what the Python engine takes: lists and tuples serve as arrays, and a value of the wrong
shape meets the same error.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, overload_method, register_jitable

from ....algorithms.form import bits_to_read, breed_and_select, each_bit, within_borders
from ....algorithms.tracks import name_code
from ....jit.internals.pointers import PointerType
from ....jit.kernels import NO_ALLOCATION, helper_options, long_loops
from .brood import best_of_brood
from .holding import hold, hold_points
from .making import cross, flip, mutate, point, random_point, sample, string_of
from .measuring import breed_at_once, measure, renew, track
from .selection import select
from .state import State
from .steps import require
from .values import score_after

_FLOATS, _INTEGERS = types.float64[::1], types.int64[::1]
_STEPS_OF_CALL: dict[str, tuple[Any, ...]] = {}


def require_calls(names: Iterable[str]) -> None:
    """Compile the steps behind these calls of a run."""
    for name in names:
        require(*_STEPS_OF_CALL[name])


def _floats(values: Any) -> Any:
    """Convert to a flat array. Any other shape gives an empty one, which no call accepts."""
    return np.asarray(values, float) if np.ndim(values) == 1 else np.zeros(0)


@overload(_floats, helper_options(), strict=False)
def _typed_floats(values):  # type: ignore[no-untyped-def]
    if values == _FLOATS:
        return lambda values: values
    if isinstance(values, types.Optional):
        return lambda values: _floats(values.copy())  # calling a method unwraps it
    return _converter(values, np.float64) if _is_flat(values) else lambda values: np.zeros(0)


def _bits(values: Any) -> Any:
    """What is neither 0 nor 1 becomes 2, and so stays invalid."""
    floats = _floats(values)
    whole = np.empty(len(floats), np.int64)
    for i in range(len(whole)):
        whole[i] = 0 if floats[i] == 0 else 1 if floats[i] == 1 else 2
    return whole


@overload(_bits, helper_options(), strict=False)
def _typed_bits(values):  # type: ignore[no-untyped-def]
    return (lambda values: values) if values == _INTEGERS else _bits


def _names(run: State, points: Any) -> Any:
    return np.ravel(np.asarray(points, np.int64))


@overload(_names, helper_options(), strict=False)
def _typed_names(run, points):  # type: ignore[no-untyped-def]
    def one(run: State, points: int) -> Any:
        run.single[0] = points
        return run.single

    if isinstance(points, types.Integer):
        return one
    if points == _INTEGERS:
        return lambda run, points: points
    convert = register_jitable(**helper_options())(_converter(points, np.int64))
    if isinstance(points, types.Array) and points.ndim != 1:
        return lambda run, points: points.ravel().astype(np.int64)
    return lambda run, points: convert(points)


def _is_flat(values: Any) -> bool:
    if isinstance(values, types.Array):
        return bool(values.ndim == 1)
    if not isinstance(values, types.BaseTuple | types.List | types.ListType):
        return False
    kinds = values if isinstance(values, types.BaseTuple) else [values.dtype]
    return all(isinstance(kind, types.Number | types.Boolean) for kind in kinds)


def _converter(sequence: Any, dtype: Any) -> Callable[..., Any]:
    def item_by_item(values: Any) -> Any:
        array = np.empty(len(values), dtype)
        for i in range(len(array)):
            array[i] = values[i]
        return array

    if not isinstance(sequence, types.BaseTuple):
        return item_by_item
    if len(sequence):  # its items may differ in type
        return lambda values: np.array(values, dtype)
    return lambda values: np.zeros(0, dtype)


def _call(name: str, steps: tuple[Any, ...], choose: Callable[..., Any], **options: bool) -> None:
    """`choose` takes the arguments' numba types, and gives the function to compile for them."""

    @functools.wraps(choose)
    def typed(*arguments: Any, **keywords: Any) -> Any:
        require(*steps)
        return choose(*arguments, **keywords)

    _STEPS_OF_CALL[name] = steps
    overload_method(PointerType, name, jit_options=helper_options(), strict=False, **options)(typed)
    setattr(State, name, lambda *a, **k: choose(*a, **k)(*a, **k))  # for NUMBA_DISABLE_JIT


def _direct(step: Any, *further: Any) -> None:
    _call(
        step.__name__, (step, *further), lambda run, *given: lambda run, *given: step(run, *given)
    )


def _random_point(run: State, ones: Any = None) -> int:
    if ones is None:
        return random_point(run, False, 0.0)
    return random_point(run, True, ones)


def _copied_bits(run: State, name: int) -> Any:
    x = run.strings[string_of(run, name)]
    copy = np.empty(len(x), np.int64)
    for i in range(len(x)):
        copy[i] = x[i]
    return copy


def _track(run: Any, name: Any, value: Any) -> Callable[..., None]:
    if isinstance(name, types.StringLiteral):
        code = name_code(name.literal_value)
        return lambda run, name, value: track(run, code, value)
    return lambda run, name, value: track(run, name_code(name), value)


def _select(run: Any, points: Any, count: Any) -> Callable[..., None]:
    def through_a_copy(run: State, points: Any, count: int) -> None:
        names = _names(run, points)
        select(run, names, count)
        for i in range(len(points)):
            points[i] = names[i]

    if isinstance(points, types.Type) and points == _INTEGERS:
        return lambda run, points, count: select(run, points, count)
    return through_a_copy


def _goes_on(run: State, held: Any, frequencies: Any = None) -> bool:
    if frequencies is None:
        return hold_points(run, _names(run, held))
    return hold(run, _names(run, held), _floats(frequencies), True)


_call("random_point", (random_point,), lambda run, ones=None: _random_point)
_direct(cross)
_direct(measure)
_direct(mutate, score_after)
_direct(flip, score_after)
_call("point", (point,), lambda run, given: lambda run, given: point(run, _bits(given)))
_call("sample", (sample,), lambda run, given: lambda run, given: sample(run, _floats(given)))
_call("bits", (string_of,), lambda run, name: _copied_bits)
_call("renew", (measure,), lambda run, name: lambda run, name: renew(run, name))
_call("track", (track,), _track, prefer_literal=True)
_call("select", (select,), _select)
_call("goes_on", (), lambda run, held, frequencies=None: _goes_on)  # `load` requires its steps

register_jitable(**helper_options())(name_code)

# What the built-in algorithms call besides.
_STEPS_OF_CALL["bits_to_read"] = (string_of,)
_STEPS_OF_CALL["breed_and_select"] = ()  # they depend on the setting, so `load` requires them
overload(bits_to_read, helper_options(), strict=False)(
    lambda run, name: lambda run, name: run.strings[string_of(run, name)].view(np.int8)
)


def _breed_and_select(run: State, parents: Any, offspring: Any, rivals: Any) -> None:
    if len(run.brood):
        rivals[0] = best_of_brood(run, parents[0], len(rivals) > len(offspring))
    else:
        breed_at_once(run, parents, offspring)
        select(run, rivals, len(parents))


overload(breed_and_select, helper_options() | NO_ALLOCATION, strict=False)(
    lambda run, parents, offspring, rivals: _breed_and_select
)


@overload(each_bit, strict=False, inline="always")
def _typed_each_bit(n):  # type: ignore[no-untyped-def]
    def one_by_one(n: int) -> range:
        long_loops()
        return range(n)

    return one_by_one


overload(within_borders, helper_options(), strict=False)(
    lambda frequency, border: lambda frequency, border: min(max(frequency, border), 1 - border)
)
