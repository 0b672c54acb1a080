"""Whole numbers and lists of them, as typed in flags and files."""

import re
from collections.abc import Iterable
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.validation import whole_number
from . import expressions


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
