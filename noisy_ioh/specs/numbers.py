"""Whole numbers and lists of them, as typed in flags and files."""

import re
from collections.abc import Iterable
from typing import Any

from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.validation import whole_number
from . import expressions
from .digits import check_commas
from .sweeps import is_sweep, swept
from .syntax import split_at_commas

DASH = "[-\u2010-\u2015\u2212]"  # word processors turn a hyphen into any of these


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
    found = []
    for given in values:
        with blamed(name):
            pieces = [
                value
                for piece in comma_list([given])
                for value in (swept(piece, whole=True) if isinstance(piece, str) else [piece])
            ]
        found += [integer(name, piece, low, high) for piece in pieces]
        if isinstance(given, str) and not set(given) & set("(["):
            with blamed(name):
                check_commas(given, whole=True)
    return found


def not_one_value(name: str, given: str) -> NoisyIOHError:
    if name == "checkpoints":
        return NoisyIOHError(
            f"checkpoints takes one number, not {given}: it says how many moments are logged, and "
            "those are spread over the budget on a log axis"
        )
    return NoisyIOHError(f"{name} takes one value, not {given}")


def integer(name: str, value: Any, low: int, high: int) -> int:
    """A whole number, also when typed as "128", "1e4" or "2^9"."""
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"0[0-9]{2}", text):
            raise NoisyIOHError(f"{name}: {text!r} looks like part of 1,000; write it as 1000")
        if re.fullmatch(r"[1-9][0-9]{0,2}(,000)+", text):
            raise NoisyIOHError(f"{name}: write {text} without a comma, as {text.replace(',', '')}")
        if "," in text or is_sweep(text):
            raise not_one_value(name, f"the list {text[:80]!r}")
        if re.fullmatch(rf"\d+(\s*({DASH}|\.\.|:)\s*\d+)+", text):
            raise NoisyIOHError(
                f"{name}: {text[:80]!r} looks like a range, which only problem and instance take"
            )
        if re.fullmatch(r"\d+(\s+\d+)+", text):
            raise NoisyIOHError(
                f"{name}: {text[:80]!r} is ambiguous. Write a number without spaces, and put "
                "commas between several"
            )
        if re.fullmatch(r"[0-9]{1,30}", text):
            value = int(text)  # exact, which a seed above 2^53 needs
        elif not re.search(r"[a-df-z]", text.lower()):
            with blamed(name):
                value = expressions.evaluate(text, 1)
    return whole_number(name, value, low, high)
