"""What a function is, and what it reads. Nothing here imports numba."""

import dis
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CellType, CodeType
from typing import Any


def is_jitted(code: Any) -> bool:
    from_numba = type(code).__module__.startswith("numba.") and hasattr(code, "py_func")
    return from_numba and bool(code.targetoptions.get("nopython"))


def place_of(jitted: Any) -> str:
    code = jitted.py_func.__code__
    return f"{code.co_filename}, in the function at line {code.co_firstlineno}"


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """Yield the code itself, and that of each function or comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def global_names(code: CodeType) -> set[str]:
    """Return the names of all globals and attributes that the code mentions."""
    return {name for inner in codes_in(code) for name in inner.co_names}


@lru_cache(maxsize=1024)
def _globals_read(code: CodeType) -> list[str]:
    steps = (step for inner in codes_in(code) for step in dis.get_instructions(inner))
    return sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"})


def variables(function: Any) -> dict[str, Any]:
    """Return the globals and captured variables that a plain function reads."""
    code, scope = function.__code__, function.__globals__
    found = {name: scope[name] for name in _globals_read(code) if name in scope}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # a variable that is assigned later
            found[name] = cell.cell_contents
    return found


def cell_contents(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that is assigned later
        return None
