"""Users' `numba.njit` functions. Nothing here imports numba unless the user has.

numba checks no index by default, so we never call such a function itself. We compile a copy with
checks, and do the same to each njit function that it calls.
"""

import dis
import re
from collections.abc import Hashable
from functools import cached_property
from numbers import Number
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .errors import NoisyIOHError

_MOST_REMEMBERED = 256
# A factory makes a new function at each call. Equal ones share one compilation.
_checked_copies: dict[object, Any] = {}


def is_jitted(code: Any) -> bool:
    from_numba = type(code).__module__.startswith("numba.") and hasattr(code, "py_func")
    return from_numba and bool(code.targetoptions.get("nopython"))


class Jitted:
    def __init__(self, function: Any) -> None:
        self.function = function

    def __reduce__(self) -> tuple[object, ...]:
        return Jitted, (self.function,)

    def __call__(self, *arguments: Any) -> Any:
        return self.checked(*arguments)

    @cached_property
    def checked(self) -> Any:
        return _checked(self.function, ())

    def interpreted(self) -> Any:
        return _interpreted(self.function, ())

    @property
    def place(self) -> str:
        code = self.function.py_func.__code__
        return f"{code.co_filename}, in the function at line {code.co_firstlineno}"

    def compile(self, *examples: object) -> Any:
        """Compile for such arguments, and return numba's type of the result."""
        from .jit import type_of

        signature = tuple(map(type_of, examples))
        try:
            self.checked.compile(signature)
        except Exception as error:  # numba has several families of errors
            raise NoisyIOHError(f"numba cannot compile it: {self._explained(error)}") from None
        return self.checked.overloads[signature].signature.return_type

    def _explained(self, error: Exception) -> str:
        text = re.sub(r"\x1b\[\d*m", "", str(error))
        lines = (line.strip() for line in text.partition('File "')[0].split("\n"))
        reasons = [line for line in lines if line and not line.startswith(("Failed in", "During:"))]
        code = self.function.py_func.__code__
        name = re.escape(re.split(r"[/\\]", code.co_filename)[-1])
        numbers = re.findall(rf'{name}(?:", line | \()(\d+)', text) or [
            step.positions.lineno  # some errors only quote the name that is at fault
            for step in dis.get_instructions(code)
            if step.positions and isinstance(step.argval, str) and f"'{step.argval}'" in text
        ]
        place = f"{code.co_filename}, line {numbers[0]}" if numbers else self.place
        return f"{' '.join(reasons[:2]).removesuffix(':')[:300]} ({place})"


def global_names(code: CodeType) -> set[str]:
    inner = (global_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)


def cell_contents(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that is assigned later
        return None


def _checked(jitted: Any, callers: tuple[Any, ...]) -> Any:
    import numba

    if (key := _identity(jitted, set(), ())) not in _checked_copies:
        if len(_checked_copies) >= _MOST_REMEMBERED:
            _checked_copies.clear()
        kept = {k: v for k, v in jitted.targetoptions.items() if k in ("fastmath", "error_model")}
        finish = numba.njit(boundscheck=True, nogil=True, locals=jitted.locals, **kept)
        _checked_copies[key] = _copy(jitted, callers, _checked, finish)
    return _checked_copies[key]


def _interpreted(jitted: Any, callers: tuple[Any, ...]) -> Any:
    return _copy(jitted, callers, _interpreted, lambda function: function)


def _copy(jitted: Any, callers: tuple[Any, ...], convert: Any, finish: Any) -> Any:
    """`finish` of a copy of the function, in which each njit helper is converted."""
    source = jitted.py_func
    names, callers = global_names(source.__code__), (*callers, jitted)
    scope, cells = dict(source.__globals__), tuple(CellType() for _ in source.__closure__ or ())
    function = FunctionType(source.__code__, scope, None, source.__defaults__, cells)
    function.__kwdefaults__, function.__qualname__ = source.__kwdefaults__, source.__qualname__
    copy = finish(function)

    def converted(value: Any) -> Any:
        if isinstance(value, ModuleType) and (helpers := _helpers(value, names)):
            module = ModuleType(value.__name__)
            vars(module).update(vars(value) | {k: converted(v) for k, v in helpers.items()})
            return module
        if value is jitted:
            return copy
        return convert(value, callers) if is_jitted(value) and value not in callers else value

    scope |= {name: converted(scope[name]) for name in names & scope.keys()}
    for cell, original in zip(cells, source.__closure__ or (), strict=True):
        cell.cell_contents = converted(cell_contents(original))
    return copy


def _helpers(module: ModuleType, names: set[str]) -> dict[str, Any]:
    return {name: value for name in sorted(names) if is_jitted(value := vars(module).get(name))}


def _identity(value: Any, names: set[str], callers: tuple[Any, ...]) -> object:
    """Equal for two values only if numba would compile them alike."""
    if is_jitted(value) and value not in callers:
        source = value.py_func
        code, names = source.__code__, global_names(source.__code__)
        used = [source.__globals__[name] for name in sorted(names & source.__globals__.keys())]
        used += [*map(cell_contents, source.__closure__ or ()), source.__defaults__]
        options = repr([value.targetoptions, value.locals])
        return code, code.co_filename, options, _identity(tuple(used), names, (*callers, value))
    if isinstance(value, ModuleType):
        members = tuple(vars(value).get(name) for name in sorted(names))
        plain = tuple(member for member in members if not isinstance(member, ModuleType))
        return value, _identity(plain, names, callers)
    if isinstance(value, tuple):
        return type(value), *(_identity(item, names, callers) for item in value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, Number):
        return type(value), repr(value)
    return value if isinstance(value, Hashable) else type(value)  # numba refuses lists here
