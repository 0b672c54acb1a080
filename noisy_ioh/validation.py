"""Checks on single values, each returning the value in its plain Python type."""

import math
import re
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from . import expressions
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


def comma_list(values: Iterable[Any]) -> list[Any]:
    """Flatten ["8,16", 32] to ["8", "16", 32]."""
    return [
        piece
        for value in values
        for piece in (value.strip(" ,").split(",") if isinstance(value, str) else [value])
    ]


def integer(name: str, value: Any, low: int, high: int) -> int:
    """A whole number, also when typed as "128", "1e4" or "2^9"."""
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"0[0-9]{2}", text):
            raise NoisyIOHError(f"{name}: {text!r} looks like part of 1,000; write it as 1000")
        if re.fullmatch(r"[0-9]{1,30}", text):
            value = int(text)  # exact, which a seed above 2^53 needs
        elif not re.search(r"[a-df-z]", text.lower()):
            value = expressions.evaluate(text, 1)
    return whole_number(name, value, low, high)
