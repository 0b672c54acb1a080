"""All that an njit function reads from outside itself, and when two functions read the same."""

import hashlib
import sys
from enum import Enum
from types import ModuleType
from typing import Any

import numba
import numpy as np

from .inspection import codes_in, global_names, is_jitted, variables
from .internals.dispatchers import declared_signatures, pipeline_of

_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def is_users_module(value: object) -> bool:
    if not isinstance(value, ModuleType):
        return False
    return value.__name__.partition(".")[0] not in _LIBRARIES or value.__name__ not in sys.modules


class Reach:
    """`functions` are the njit functions that one leads to, itself first. `values` are the rest."""

    def __init__(self, root: Any) -> None:
        self._names: set[str] = set()
        known = -1
        while known < len(self._names):  # a module can be handed to a helper that is found later
            known = len(self._names)
            self.functions: list[Any] = []
            self.values: list[Any] = []
            self._visit(root, {})
        self.calls_python = any(value is numba.objmode for value in self.values)

    def members(self, module: ModuleType) -> dict[str, Any]:
        """Return the module's members that the functions may read."""
        names = sorted(self._names)
        if not is_users_module(module):  # a library may warn when asked for a missing name
            return {name: vars(module)[name] for name in names if name in vars(module)}
        return {name: getattr(module, name) for name in names if hasattr(module, name)}

    def _visit(self, value: Any, seen: dict[int, Any]) -> None:
        if id(value) in seen:
            return
        seen[id(value)] = value
        if is_jitted(value):
            code = value.py_func.__code__
            words = {it for inner in codes_in(code) for it in inner.co_consts if type(it) is str}
            self._names |= global_names(code) | words  # a word may be given to getattr
            self.functions.append(value)
        else:
            self.values.append(value)
        for part in self._parts(value).values():
            self._visit(part, seen)

    def _parts(self, value: Any) -> dict[Any, Any]:
        if is_jitted(value):
            source = value.py_func
            keywords = tuple((source.__kwdefaults__ or {}).items())
            return variables(source) | {0: source.__defaults__, 1: keywords}
        if isinstance(value, ModuleType):
            return self.members(value)
        if isinstance(value, slice | range):
            return dict(enumerate((value.start, value.stop, value.step)))
        return dict(enumerate(value)) if isinstance(value, tuple) else {}

    def identity(self, value: Any, seen: dict[int, int] | None = None) -> object:
        """Return a key that two values share only if numba is certain to compile them alike."""
        seen = {} if seen is None else seen
        if id(value) in seen:
            return "again", seen[id(value)]
        if is_jitted(value):
            seen[id(value)] = len(seen)
            code, options = value.py_func.__code__, repr([value.targetoptions, dict(value.locals)])
            signatures = tuple(declared_signatures(value))
            own: object = code, code.co_filename, options, signatures, pipeline_of(value)
        elif isinstance(value, ModuleType):
            seen[id(value)] = len(seen)
            own = value.__name__ if is_users_module(value) else _Same(value)
        elif isinstance(value, tuple | slice | range):
            own = type(value)
        else:
            return self._plain_identity(value)
        return own, *((key, self.identity(it, seen)) for key, it in self._parts(value).items())

    def is_copied(self, value: Any) -> bool:
        """Say whether a copy of the function gets its own copy of this array."""
        return type(value) is np.ndarray and value.flags.forc and not self.calls_python

    def _plain_identity(self, value: Any) -> object:
        if value is None or type(value) in (bool, int, str, bytes):
            return type(value), value
        if type(value) in (float, complex) or isinstance(value, np.generic):
            return type(value), np.asarray(value).dtype, np.asarray(value).tobytes()
        if isinstance(value, np.ndarray):
            layout = value.dtype, value.shape, value.strides, value.flags.aligned
            place = None if self.is_copied(value) else _Same(value)
            return layout, place, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, np.dtype | numba.types.Type):
            return type(value), value
        if callable(value) or isinstance(value, Enum) or not has_type(value):
            return _Same(value)  # compiled code cannot read what may change in these
        return object()


def has_type(value: object) -> bool:
    try:
        numba.typeof(value)
    except (ValueError, TypeError, numba.NumbaError):
        return False
    return True


class _Same:
    """It compares by `is`, whatever the value's own idea of equality."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value
