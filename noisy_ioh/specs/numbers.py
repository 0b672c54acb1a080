"""Whole numbers and lists of them, as typed in flags and files."""

import re
from collections.abc import Iterable
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.validation import whole_number
from . import expressions
from .sweeps import swept
from .syntax import split_at_commas


def comma_list(values: Iterable[Any]) -> list[Any]:
    """Flatten ["8,16", 32] to ["8", "16", 32]. Commas within brackets do not count."""
    return [
        piece
        for value in values
        for piece in (
            split_at_commas(value.strip(" ,")) or [value] if isinstance(value, str) else [value]
        )
    ]


def integers(name: str, values: Iterable[Any], low: int, high: int) -> list[int]:
    """From numbers, comma lists and sweeps."""
    return [
        integer(name, value, low, high)
        for piece in comma_list(values)
        for value in (swept(piece, whole=True) if isinstance(piece, str) else [piece])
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
