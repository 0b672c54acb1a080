"""Holding checked copies to the user's own functions, on a few inputs.

An original checks no index, so it only gets inputs that its copy has survived.
"""

import dis
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from types import BuiltinFunctionType
from typing import Any

import numpy as np
from numba import types

from .copies import Copies, stale
from .internals.dispatchers import compilations, left_as_found
from .kernels import seed_numba
from .reach import Reach, codes_in, is_library

_TRIALS = 8
_LONGEST_GUESS = 10_000


def hold_to_originals(copies: Copies, given: Sequence[Any], n: int | None) -> None:
    """`given` are the types that the first function is called with, and n its strings' length."""
    functions = copies.reach.functions
    compiled = [compilations(function) for function in functions]
    trial = repr(compiled), tuple(given), n
    if trial in copies.passed:
        return
    # A helper that was not compiled yet has frozen no value, and is tried through its caller.
    calls = [(functions[0], copies.checked[0], given, n)] + [
        (original, copy, kinds, None)
        for original, copy in zip(functions[1:], copies.checked[1:], strict=True)
        for kinds in {tuple(map(types.unliteral, it)) for it in original.signatures}
    ]
    # Index checks change the order in which fastmath adds, and helpers inherit that option.
    tolerance = 1e-4 if any(it.targetoptions.get("fastmath") for it in functions) else 1e-11
    # A new thread has its own generators under numba, so no stream is disturbed.
    with left_as_found(functions), ThreadPoolExecutor(1) as thread:
        for call in calls:
            thread.submit(_try, *call, tolerance).result()
    copies.passed.add(trial)


def _try(original: Any, copy: Any, kinds: Sequence[Any], n: int | None, tolerance: float) -> None:
    reach = Reach(original)
    options = [function.targetoptions for function in reach.functions]
    if reach.calls_python or any(
        it.get("parallel") or it.get("no_cpython_wrapper") for it in options
    ):
        return
    codes = [code for it in reach.functions for code in codes_in(it.py_func.__code__)]
    if any(step.opname == "PUSH_EXC_INFO" for it in codes for step in dis.get_instructions(it)):
        return  # the copy may survive an input by catching its own IndexError
    if n is None and not _takes_any_input(reach):
        return
    # On made-up input, an array may rightly come back with parts that were never written.
    arrays = n is not None or not any(it is np.empty or it is np.empty_like for it in reach.values)

    def outcome(function: Any, size: int, seed: int) -> list[Any]:
        found = _outcome(function, kinds, size, seed)
        return found if arrays else [_without_arrays(it) for it in found]

    for size in [n] if n else _likely_sizes(reach):
        for seed in range(_TRIALS):
            try:
                ours, again = (outcome(copy, size, seed) for _ in range(2))
            except Exception:  # a run that meets this input will report it
                continue
            if not _same(ours, again, 0.0):
                continue
            try:
                theirs = outcome(original, size, seed)
            except Exception as error:
                theirs = [type(error).__name__]
            if not _same(ours, theirs, tolerance):
                shown = [" ".join(str(it[0]).split())[:60] for it in (theirs, ours)]
                raise stale(
                    original,
                    f"{original.__name__} does not do the same when it is compiled anew: on one "
                    f"input it gave {shown[0]}, and then {shown[1]}",
                )


def _outcome(function: Any, kinds: Sequence[Any], n: int, seed: int) -> list[Any]:
    """The result, and the arguments as the call left them."""
    rng = np.random.default_rng(seed)
    # An objective takes any string. An operator may loop for ever on one that no run holds.
    density = seed if seed < 2 and len(kinds) == 1 else 0.5
    arguments = [_example(it, n, density, rng) for it in kinds if not isinstance(it, types.Omitted)]
    seed_numba(seed)
    return [function(*arguments), *arguments]


def _without_arrays(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_without_arrays(it) for it in value]
    return None if isinstance(value, np.ndarray) else value


def _example(kind: Any, n: int, density: float, rng: np.random.Generator) -> Any:
    if isinstance(kind, types.NumPyRandomGeneratorType):
        return rng
    if isinstance(kind, types.Array) and n**kind.ndim <= max(n, _LONGEST_GUESS):
        values = rng.random((n,) * kind.ndim)
        values = values if isinstance(kind.dtype, types.Float) else values < density
        values = values.astype(str(kind.dtype), order="F" if kind.layout == "F" else "C")
        values.flags.writeable = kind.mutable  # or the function would be compiled once more
        return values
    if isinstance(kind, types.Integer | types.Float | types.Boolean):
        return np.dtype(str(kind)).type(rng.uniform(0, min(n, 8)))
    raise TypeError(f"no example of {kind}")


def _same(a: Any, b: Any, tolerance: float) -> bool:
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(_same(x, y, tolerance) for x, y in zip(a, b, strict=True))
    if isinstance(a, np.ndarray | int | float | complex | np.number):
        if isinstance(b, str) or np.shape(a) != np.shape(b):
            return False
        if np.asarray(a).dtype.kind in "fc":
            return bool(np.allclose(a, b, tolerance, tolerance, equal_nan=True))
        return bool(np.array_equal(a, b))
    return True  # nothing that a run reads


def _likely_sizes(reach: Reach) -> list[int]:
    arrays = [it for it in reach.values if isinstance(it, np.ndarray) and it.ndim]
    sizes = [len(it) for it in arrays] + [it for it in reach.values if type(it) is int]
    return [8, *sorted({size for size in sizes if 1 < size <= _LONGEST_GUESS})[:3]]


def _takes_any_input(reach: Reach) -> bool:
    """Whether made-up input is safe: no `while`, no recursion, and no code without checks."""
    if any(callable(it) and not _is_from_library(it) for it in reach.values):
        return False
    for function in reach.functions:
        if Reach(function).is_recursive:
            return False
        for code in codes_in(function.py_func.__code__):
            steps = list(dis.get_instructions(code))
            names = {step.offset: step.opname for step in steps}
            if any("BACKWARD" in it.opname and names[it.argval] != "FOR_ITER" for it in steps):
                return False
    return True


def _is_from_library(value: Any) -> bool:
    if isinstance(value, np.ufunc | types.Type | BuiltinFunctionType):
        return True
    return hasattr(value, "__qualname__") and is_library(getattr(value, "__module__", None))
