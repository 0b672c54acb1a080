"""Copies of njit functions that check indices, and free their arrays when a run is cut short."""

from collections.abc import Callable
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from ..core.errors import NoisyIOHError, warn
from ..core.processes import is_worker
from .inspection import is_jitted, place_of, variables
from .internals.dispatchers import declared_signatures, frozen_values, pipeline_of
from .internals.pipelines import releasing
from .reach import Reach, is_users_module

# Threads would lose both the errors of index checks and the run's seed.
_OUR_OPTIONS = {"boundscheck": True, "nogil": True, "parallel": False, "no_cpython_wrapper": False}
_MOST_REMEMBERED = 256
# A factory makes a new function at each call. Equal ones share one compilation.
_shared: dict[object, list[Any]] = {}
_noted: set[CodeType] = set()
_FROZEN = "numba keeps the values that a function reads from outside as they were when it compiled"


def checked_copies(function: Any) -> dict[Any, Any]:
    """Return the copy of this function, and of each njit function that it leads to."""
    reach = Reach(function)
    check_outside_values(reach)
    if (key := reach.identity(function)) not in _shared:
        if len(_shared) >= _MOST_REMEMBERED:
            _shared.clear()
        _shared[key] = _checked(reach)
    return dict(zip(reach.functions, _shared[key], strict=True))


def check_outside_values(reach: Reach) -> None:
    """Refuse a value that changed after compiling. Where we cannot tell, say so once."""
    compiled = [original for original in reach.functions if original.signatures]
    for original in compiled:
        _refuse_if_stale(original, reach)
    doubtful = None if is_worker() else next(filter(_may_be_stale, compiled), None)
    if doubtful and doubtful.py_func.__code__ not in _noted:
        warn(
            f"{doubtful.__name__} is already compiled, and {_FROZEN}. The runs use these values as "
            "they are now, so if you have changed one, your own calls give other results. Values "
            f"that you pass as arguments are always up to date ({place_of(doubtful)})"
        )
        _noted.add(doubtful.py_func.__code__)


def _refuse_if_stale(original: Any, reach: Reach) -> None:
    """Neither the old nor the new value is safe to take: a worker would compile it anew."""
    now = variables(original.py_func)
    for name, then in frozen_values(original):
        if now.get(name, then) is not then and reach.identity(now[name]) != reach.identity(then):
            raise NoisyIOHError(
                f"{name} has changed since {original.__name__} was compiled, and {_FROZEN}. Define "
                "the function again after changing them, or make it in a function that takes them "
                f"as arguments ({place_of(original)})"
            )


def _may_be_stale(original: Any) -> bool:
    """Say whether the function reads a value whose former state numba has not kept for us."""
    reach = Reach(original)
    for function in reach.functions:
        unrecorded = function.stats.cache_hits or function.targetoptions.get("inline") == "always"
        read = variables(function.py_func).values()
        if unrecorded and not all(callable(it) or isinstance(it, ModuleType) for it in read):
            return True
    return any(
        is_users_module(it) or (isinstance(it, np.ndarray) and it.flags.writeable)
        for it in reach.values
    )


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
    """It copies values as they are now. An njit function becomes `wrap(original, plain copy)`."""

    def __init__(self, reach: Reach, wrap: Callable[[Any, Any], Any]) -> None:
        self._reach, self._wrap = reach, wrap
        self._made: dict[int, Any] = {}
        self.finished: list[tuple[Any, Any]] = []  # helpers come before their callers

    def copy(self, value: Any) -> Any:
        if id(value) in self._made:
            return self._made[id(value)]
        if is_jitted(value):
            return self._function(value)
        if is_users_module(value):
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
