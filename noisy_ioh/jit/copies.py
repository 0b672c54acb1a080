"""Copies of njit functions that check indices, and free their arrays when a run is cut short."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

from ..core.errors import NoisyIOHError
from .internals.dispatchers import declared_signatures, frozen_values, pipeline_of
from .internals.pipelines import releasing
from .reach import Reach, is_library, variables
from .user_code import Jitted, is_jitted

# Threads would lose both the errors of index checks and the run's seed.
_OUR_OPTIONS = {"boundscheck": True, "nogil": True, "parallel": False, "no_cpython_wrapper": False}
_MOST_REMEMBERED = 256
# A factory makes a new function at each call. Equal ones share one compilation.
_shared: dict[object, tuple[list[Any], set[object]]] = {}


@dataclass(frozen=True)
class Copies:
    reach: Reach
    checked: list[Any]  # one for each of `reach.functions`
    passed: set[object]  # the trials that need no repeating


def checked_copies(function: Any) -> Copies:
    reach = Reach(function)
    for original in reach.functions:
        _refuse_if_stale(original, reach)
    if (key := reach.identity(function)) not in _shared:
        if len(_shared) >= _MOST_REMEMBERED:
            _shared.clear()
        _shared[key] = _checked(reach), set()
    return Copies(reach, *_shared[key])


def stale(original: Any, symptom: str) -> NoisyIOHError:
    return NoisyIOHError(
        f"{symptom}. numba keeps the values that a function reads from outside as they were when "
        "it was compiled. Define the function again after changing them, or make it in a function "
        f"that takes them as arguments ({Jitted(original).place})"
    )


def _refuse_if_stale(original: Any, reach: Reach) -> None:
    """Neither value is safe to take: a worker would compile the function anew."""
    now = variables(original.py_func)
    for name, then in frozen_values(original):
        if now.get(name, then) is not then and reach.identity(now[name]) != reach.identity(then):
            raise stale(original, f"{name} has changed since {original.__name__} was compiled")


def _checked(reach: Reach) -> list[Any]:
    def jitted(original: Any, function: Any) -> Any:
        options = original.targetoptions | _OUR_OPTIONS
        pipeline = releasing(pipeline_of(original))
        return numba.jit(function, locals=dict(original.locals), pipeline_class=pipeline, **options)

    copier = Copier(reach, jitted)
    copies = [copier.copy(original) for original in reach.functions]
    for original, copy in copier.finished:
        if signatures := declared_signatures(original):
            for signature in signatures:
                copy.compile(signature)
            copy.disable_compile()
    return copies


class Copier:
    """Copies values as they are now. Each njit function becomes `wrap(original, plain copy)`."""

    def __init__(self, reach: Reach, wrap: Callable[[Any, Any], Any]) -> None:
        self._reach, self._wrap = reach, wrap
        self._made: dict[int, Any] = {}
        self.finished: list[tuple[Any, Any]] = []  # helpers come before their callers

    def copy(self, value: Any) -> Any:
        if id(value) in self._made:
            return self._made[id(value)]
        if is_jitted(value):
            return self._function(value)
        if isinstance(value, ModuleType) and not is_library(value.__name__):
            module = self._made[id(value)] = ModuleType(value.__name__)
            members = {name: self.copy(it) for name, it in self._reach.members(value).items()}
            vars(module).update(vars(value) | members)
            return module
        if type(value) is tuple or (isinstance(value, tuple) and hasattr(value, "_fields")):
            return tuple.__new__(type(value), map(self.copy, value))
        return value.copy("K") if self._reach.is_copied(value) else value

    def _function(self, original: Any) -> Any:
        source = original.py_func
        code, scope = source.__code__, dict(source.__globals__)
        cells = tuple(CellType() for _ in code.co_freevars)
        function = FunctionType(code, scope, source.__name__, self.copy(source.__defaults__), cells)
        function.__qualname__ = source.__qualname__
        if source.__kwdefaults__:
            function.__kwdefaults__ = {k: self.copy(v) for k, v in source.__kwdefaults__.items()}
        copy = self._made[id(original)] = self._wrap(original, function)
        values = {name: self.copy(value) for name, value in variables(source).items()}
        for name, cell in zip(code.co_freevars, cells, strict=True):
            with suppress(KeyError):  # a variable that is assigned later
                cell.cell_contents = values.pop(name)
        scope |= values
        self.finished.append((original, copy))
        return copy
