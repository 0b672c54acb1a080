"""Users' `numba.njit` functions. Nothing here imports numba unless the user has.

numba checks no index by default, so no run calls such a function itself. We compile a copy with
checks, and do the same to each njit function that it calls.
"""

import dis
import re
from functools import cached_property
from typing import Any

from ..core.errors import NoisyIOHError
from .inspection import place_of


class Jitted:
    """A user's njit function. A call goes to its checked copy."""

    def __init__(self, function: Any) -> None:
        from .copies import check_outside_values
        from .reach import Reach

        check_outside_values(Reach(function))  # here, since only a worker may ever make the copy
        self.function = function
        self._is_compiled = False

    def __reduce__(self) -> tuple[object, ...]:
        return Jitted, (self.function,)

    def __call__(self, *arguments: Any) -> Any:
        if not self._is_compiled:
            self.compile(*arguments)  # for a readable error
            self._is_compiled = True
        return self.checked(*arguments)

    @cached_property
    def _copies(self) -> Any:
        from .copies import checked_copies

        return checked_copies(self.function)

    @property
    def checked(self) -> Any:
        return self._copies[self.function]

    def interpreted(self) -> Any:
        """Return the algorithm for the Python engine, which interprets what is handed the run."""
        from .interpreting import interpreted

        return interpreted(self.function, self._copies)

    @property
    def place(self) -> str:
        return place_of(self.function)

    def compile(self, *examples: object) -> Any:
        """Compile for such arguments, and return numba's type of the result."""
        from .internals.dispatchers import declared_signatures, resolved_call
        from .kernels import type_of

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
