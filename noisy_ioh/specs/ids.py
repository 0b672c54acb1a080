"""Ids of problems and instances, which IOH's users give in ranges such as `1-3,7`."""

import re
from collections.abc import Iterable
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_INSTANCE, MAX_SETTINGS, check_settings
from .numbers import DASH, comma_list, integers
from .sweeps import swept

_RANGE = re.compile(rf"f?([0-9]+)\s*(?:{DASH}+|\.\.)\s*f?([0-9]+)", re.IGNORECASE)
_BETWEEN = rf"(?:(?:[\s_:;]|{DASH}|to)+|\.\.+)"
_SEVERAL = re.compile(rf"f?\d+(?:{_BETWEEN}f?\d+)+|f?\d+\s*{DASH}", re.IGNORECASE)


def problem_list(values: Iterable[Any]) -> list[Any]:
    """Each id of a range becomes an entry. Names, specs and objects stay as they are."""
    return _unfolded("problem", values)


def instance_list(values: Iterable[Any]) -> list[int]:
    return integers("instance", _unfolded("instance", values), 1, MAX_INSTANCE)


def _unfolded(name: str, values: Iterable[Any]) -> list[Any]:
    found: list[Any] = []
    for piece in comma_list(values):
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
