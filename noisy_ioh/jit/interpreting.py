"""An njit algorithm on the Python engine, whose run numba cannot take.

Whatever is handed the run is interpreted. Every other call stays compiled, and so keeps its
declared types and numba's arithmetic.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from ..core.errors import warn
from .copies import Copier, checked_copies
from .inspection import is_jitted, place_of
from .internals.dispatchers import swap_generator
from .reach import Reach, has_type

_PLAIN = (int, float, np.ndarray, np.generic, np.random.Generator)


def interpreted(function: Any, copies: dict[Any, Any]) -> Any:
    """Return the algorithm as a plain function. `copies` are its `checked_copies`."""
    copier = Copier(Reach(function), lambda it, plain: _Helper(it, plain, copies[it]))
    algorithm = copier.copy(function)
    return lambda run, *arguments: algorithm.interpret(run, *map(_as_helper, arguments))


def _as_helper(argument: Any) -> Any:
    if type(argument) is tuple:
        return tuple(map(_as_helper, argument))
    if not is_jitted(argument):
        return argument
    copies = checked_copies(argument)
    return _Helper(argument, interpreted(argument, copies), copies[argument])


class _Helper:
    def __init__(self, original: Any, plain: Any, checked: Any) -> None:
        self._original, self._plain, self.checked = original, plain, checked

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if not all(map(_numba_takes, (*arguments, *keywords.values()))):
            return self.interpret(*arguments, **keywords)
        arguments, keywords = _compiled(arguments), {k: _compiled(v) for k, v in keywords.items()}
        if not self._draws_globally:
            return self.checked(*arguments, **keywords)
        with _generators_lent():
            return self.checked(*arguments, **keywords)

    def interpret(self, *arguments: Any, **keywords: Any) -> Any:
        if self._original.locals:
            warn(
                "the Python engine interprets a function that takes the run, and so ignores the "
                f"types in its `locals` ({place_of(self._original)})"
            )
        return self._plain(*arguments, **keywords)

    @cached_property
    def _draws_globally(self) -> bool:
        owners = random.Random, np.random.RandomState
        values = Reach(self._original).values
        return any(isinstance(getattr(it, "__self__", None), owners) for it in values)


def _numba_takes(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_numba_takes, value))
    if isinstance(value, list):  # numba hands back changes to a flat list only
        kinds = set(map(type, value))
        return len(kinds) == 1 and issubclass(kinds.pop(), int | float | np.generic)
    return isinstance(value, (*_PLAIN, _Helper)) or has_type(value)


def _compiled(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_compiled, value))
    return value.checked if isinstance(value, _Helper) else value


@contextmanager
def _generators_lent() -> Iterator[None]:
    """Let compiled code go on with the global streams of the interpreted code around it."""
    numpy_state: Any = np.random.get_state()
    version, (*words, position), gauss = random.getstate()
    numbas_numpy = swap_generator("np", numpy_state[1].tolist(), numpy_state[2])
    numbas_python = swap_generator("py", words, position)
    try:
        yield
    finally:
        numpy_state = numpy_state[0], *swap_generator("np", *numbas_numpy), *numpy_state[3:]
        np.random.set_state(numpy_state)
        words, position = swap_generator("py", *numbas_python)
        random.setstate((version, (*words, position), gauss))
