"""Users' `numba.njit` functions. Nothing here imports numba unless the user has.

numba checks no index by default, so no run calls such a function itself. We compile a copy with
checks, do the same to each njit function that it calls, and hold the copies to their originals.
"""

import dis
import re
from functools import cached_property
from types import CellType, CodeType
from typing import Any

from ..core.arrays import Rng
from ..core.errors import NoisyIOHError


def is_jitted(code: Any) -> bool:
    from_numba = type(code).__module__.startswith("numba.") and hasattr(code, "py_func")
    return from_numba and bool(code.targetoptions.get("nopython"))


class Jitted:
    def __init__(self, function: Any) -> None:
        self.function = function
        self._is_tried = False

    def __reduce__(self) -> tuple[object, ...]:
        return Jitted, (self.function,)

    def __call__(self, *arguments: Any) -> Any:
        if not self._is_tried:
            self.compile(*arguments, n=_length(arguments))
            self._is_tried = True
        return self.checked(*arguments)

    @cached_property
    def _copies(self) -> Any:
        from .copies import checked_copies

        return checked_copies(self.function)

    @property
    def checked(self) -> Any:
        return self._copies.checked[0]

    def interpreted(self) -> Any:
        """An algorithm for the Python engine. Only what is handed the run is interpreted."""
        from .interpreting import interpreted

        return interpreted(self._copies)

    @property
    def place(self) -> str:
        code = self.function.py_func.__code__
        return f"{code.co_filename}, in the function at line {code.co_firstlineno}"

    def compile(self, *examples: object, n: int | None = None) -> Any:
        """Compile for such arguments, and return numba's type of the result.

        Given the length `n` of its strings, more functions can safely be held to their copies.
        """
        from .internals.dispatchers import declared_signatures, resolved_call
        from .kernels import type_of
        from .trials import hold_to_originals

        given = tuple(map(type_of, examples))
        try:
            signature = resolved_call(self.checked, given)
        except NoisyIOHError:
            raise
        except Exception as error:  # numba has several families of errors
            raise NoisyIOHError(f"numba cannot compile it: {self._explained(error)}") from None
        if signature is None:
            declared = " or ".join(map(str, declared_signatures(self.function)))
            raise NoisyIOHError(
                f"it is called with ({', '.join(map(str, given))}), which its declared signature "
                f"{declared} does not take ({self.place})"
            )
        hold_to_originals(self._copies, given, n)
        return signature.return_type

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


def _length(arguments: tuple[Any, ...]) -> int | None:
    """A function with arguments gets none, as it may loop for ever on made-up ones."""
    is_plain = len(arguments) == 1 or isinstance(arguments[-1], Rng)
    return len(arguments[0]) if is_plain and getattr(arguments[0], "ndim", 0) == 1 else None


def global_names(code: CodeType) -> set[str]:
    inner = (global_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)


def cell_contents(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that is assigned later
        return None
