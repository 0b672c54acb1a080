"""Checks on the values and text that users give. Each returns its value as a plain Python type."""

import codecs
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
    """Check the function and the arguments that a user gave to a form such as `Operator`."""
    if not callable(function):
        raise NoisyIOHError(f"{form} takes a function, not {function!r}")
    if not isinstance(arguments, tuple):
        kind = type(arguments).__name__
        raise NoisyIOHError(f"arguments must be a tuple, as in (value,), but is a {kind}")


def decode(data: bytes, name: object) -> str:
    """Return UTF-8, UTF-16 or UTF-32 text without its byte-order mark, with plain newlines."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise NoisyIOHError(f"{name}, line {line}: not Unicode text; save it as UTF-8") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Our formats start with an ASCII character, so a zero byte betrays unmarked UTF-16.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"
