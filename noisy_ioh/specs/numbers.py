"""Whole numbers, lists of them and ranges of ids such as `1-3,7`, as typed in flags and files."""

import re
from collections.abc import Iterable
from typing import Any

from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.limits import MAX_INSTANCE, MAX_SETTINGS, check_settings
from ..core.validation import whole_number
from . import expressions
from .sweeps import check_commas, is_sweep, swept
from .syntax import split_at_commas

_DASH = "[-\u2010-\u2015\u2212]"  # word processors turn a hyphen into any of these
_RANGE = re.compile(rf"f?([0-9]+)\s*(?:{_DASH}+|\.\.)\s*f?([0-9]+)", re.IGNORECASE)
_BETWEEN = rf"(?:(?:[\s_:;]|{_DASH}|to)+|\.\.+)"
_SEVERAL = re.compile(rf"f?\d+(?:{_BETWEEN}f?\d+)+|f?\d+\s*{_DASH}", re.IGNORECASE)


def _comma_list(values: Iterable[Any]) -> list[Any]:
    """Flatten ["8,16", 32] to ["8", "16", 32]. Commas within brackets do not count."""
    return [
        piece
        for value in values
        for piece in (
            split_at_commas(value.strip(" ,")) or [value] if isinstance(value, str) else [value]
        )
    ]


def integers(name: str, values: Iterable[Any], low: int, high: int) -> list[int]:
    """The whole numbers in a mix of numbers, comma lists and sweeps."""
    found = []
    for given in values:
        with blamed(name):
            pieces = [
                value
                for piece in _comma_list([given])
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
        if re.fullmatch(rf"\d+(\s*({_DASH}|\.\.|:)\s*\d+)+", text):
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


def problem_list(values: Iterable[Any]) -> list[Any]:
    """Each id of a range becomes an entry. Names, specs and objects stay as they are."""
    return _unfolded("problem", values)


def instance_list(values: Iterable[Any]) -> list[int]:
    return integers("instance", _unfolded("instance", values), 1, MAX_INSTANCE)


def _unfolded(name: str, values: Iterable[Any]) -> list[Any]:
    found: list[Any] = []
    for piece in _comma_list(values):
        if not isinstance(piece, str):
            found.append(piece)
            continue
        for text in swept(piece, whole=True) if piece.lstrip().startswith("[") else [piece]:
            found += _ids(name, text)
            check_settings(len(found))
    return found


def _ids(name: str, given: str) -> list[str]:
    text = given.strip()
    if not (match := _RANGE.fullmatch(text)):
        is_thousands = name == "instance" and re.fullmatch(r"\d+_\d{3}", text)
        if _SEVERAL.fullmatch(text) and not is_thousands:
            raise NoisyIOHError(
                f"{name}: {text[:80]!r} is neither one id nor a range. Write a list as 1,2 and a "
                "range as 1-3"
            )
        return [given]
    first, last = map(float, match.groups())  # int() refuses thousands of digits
    if first > last:
        raise NoisyIOHError(
            f"{name}: the range {text[:80]!r} runs backwards; put the smaller id first"
        )
    if not last - first < MAX_SETTINGS:
        raise NoisyIOHError(
            f"{name}: the range {text[:80]!r} is too long; the limit is {MAX_SETTINGS:,} settings"
        )
    return [str(number) for number in range(int(first), int(last) + 1)]
