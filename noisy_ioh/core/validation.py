"""Checks on single values, each returning the value in its plain Python type."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

from .errors import NoisyIOHError, unknown


def probability(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise NoisyIOHError(f"{name} must be a probability in [0, 1], but is {value}")
    return float(value)


def non_negative(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise NoisyIOHError(f"{name} must be a finite number, 0 or more, but is {value}")
    return float(value)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    number = int(value) if isinstance(value, float) and value.is_integer() else value
    if isinstance(number, Integral) and not isinstance(number, bool) and low <= int(number) <= high:
        return int(number)
    raise NoisyIOHError(f"{name} must be a whole number from {low} to {high:,}, but is {value!r}")


def choice(what: str, value: object, options: Iterable[str]) -> str:
    word = str(value).strip().lower()
    if word not in options:
        raise NoisyIOHError(unknown(what, value, options))
    return word


def fitness_value(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise NoisyIOHError(f"it must return a fitness value, but returned {value!r}")
    return float(value)


def check_call(form: str, function: object, arguments: object) -> None:
    if not callable(function):
        raise NoisyIOHError(f"{form} takes a function, not {function!r}")
    if not isinstance(arguments, tuple):
        kind = type(arguments).__name__
        raise NoisyIOHError(f"arguments must be a tuple, as in (value,), but is a {kind}")
