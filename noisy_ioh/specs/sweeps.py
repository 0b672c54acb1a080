"""Sweeps: `[a, b, c]`, `linspace(a, b, count)` and `geomspace(a, b, count)`.

A sweep becomes the texts of its values, which then are settings like any other. Values between the
ends are rounded to six digits. That keeps labels short, and lets a finer sweep meet the points of a
coarser one.
"""

import math
import re
from collections.abc import Sequence

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_SETTINGS
from .expressions import canonical, evaluate, is_constant, links_in
from .syntax import QUOTE_ADVICE, masked, split_at_commas

_RANGE = re.compile(
    r"(?:(?:np|numpy)\.)?(linspace|geomspace)\s*\((.*)\)", re.DOTALL | re.IGNORECASE
)
_CALL = re.compile(r"\b(linspace|geomspace|logspace|a?range)\s*\(", re.IGNORECASE)
_PAIR = re.compile(r"(?<![\w.])(\d+),(\d+)(?![\d.])")
_DIGITS = 6
_Monomial = tuple[float, float]  # c and p of c*n^p


def is_sweep(text: str) -> bool:
    return text.lstrip().startswith("[") or bool(_RANGE.fullmatch(text.strip()))


def swept(text: str, whole: bool = False, sizes: Sequence[int] = ()) -> list[str]:
    """A sweep's values, without repeats. Those of a range are rounded if they must be `whole`.

    Its ends must make sense at each of the `sizes`.
    """
    text = text.strip()
    try:
        _check_form(masked(text))
        if match := _RANGE.fullmatch(text):
            values = _range(match[1].lower() == "geomspace", match[2], sizes)
            return list(dict.fromkeys(map(_rounded, values) if whole else values))
        return _listed(text, whole) if is_sweep(text) else [text]
    except NoisyIOHError as error:
        raise NoisyIOHError(f"bad sweep {text[:80]!r}: {error}") from None


def check_commas(listing: str, whole: bool) -> None:
    """Refuse a list in which some commas seem to stand within numbers."""
    listing = listing.strip().rstrip(",")
    values = [value.strip() for value in listing.split(",")]
    groups = re.split(r",\s+|\s+,|;|(?<=\d)\s+(?=\d)", listing)
    repeats = len(set(values)) < len(values)
    for group in groups:
        pairs = list(_PAIR.finditer(group))
        if len(groups) > 1 and group.count(",") == 1:  # as in 0,1, 0,5
            suspects = [pair for pair in pairs if not whole or repeats or len(pair[2]) == 3]
        else:  # as in 0,1,0,5
            paired_up = repeats and len(pairs) * 2 == len(values) > 2
            suspects = pairs if not whole and (paired_up or values.count("0") > 1) else []
        suspects += re.finditer(r"(?<![\w.])(\d+),(0\d+)", group)  # as in 0,05 and 1,000
        if suspects:
            before, after = suspects[0].groups()
            one = f"{before}{after}" if len(after) == 3 and int(before) else f"{before}.{after}"
            raise NoisyIOHError(
                f"{before},{after} looks like one number with a decimal comma or a thousands "
                f"comma. If it is, write {one}. If it is two values, put a space after every comma"
            )


def _check_form(text: str) -> None:
    """Name the forms that people try for a sweep, but that are none."""
    call = _CALL.search(text)
    if call and call[1].lower() == "logspace":
        raise NoisyIOHError(
            "there is no logspace. Use geomspace, which takes the ends themselves and not their "
            "exponents: logspace(-2, 0, 3) is geomspace(0.01, 1, 3)"
        )
    if call and call[1].lower().endswith("range"):
        raise NoisyIOHError(
            f"there is no {call[1]}. Use linspace(first, last, count), or a list such as [1, 2, 3]"
        )
    if split_at_commas(text) is None:
        return
    match = _RANGE.fullmatch(text)
    inside = match[2] if match else text[1:-1] if text[:1] + text[-1:] == "[]" else None
    if (call or "[" in text) and (inside is None or split_at_commas(inside) is None):
        raise NoisyIOHError(
            "a sweep must be the whole value, so put the arithmetic inside it, as in [1/n, 2/n] "
            f"or linspace(1/n, 2/n, 5). {QUOTE_ADVICE}"
        )
    if any(len(split_at_commas(it) or ()) > 1 for it in re.findall(r"^\((.*)\)", text)):
        raise NoisyIOHError(
            "a list takes square brackets, and decimals take a point, as in [0.1, 0.2]"
        )


def _listed(text: str, whole: bool) -> list[str]:
    parts = split_at_commas(text[1:-1]) if text.endswith("]") else None
    if parts is None:
        raise NoisyIOHError("its brackets do not match")
    values = [part.strip() for part in parts[: -1 if not parts[-1].strip() else None]]
    if not values or not all(values):
        raise NoisyIOHError("a value is missing" if any(values) else "it is empty")
    if any(map(is_sweep, values)):
        raise NoisyIOHError("a list holds single values, not further sweeps")
    check_commas(masked(text[1:-1]), whole)
    return list(dict.fromkeys(values))


def _range(geometric: bool, inside: str, sizes: Sequence[int]) -> list[str]:
    parts = split_at_commas(inside)
    if parts is None or len(parts) != 3:
        hint = "; write decimals with a point" if parts and len(parts) > 3 else ""
        raise NoisyIOHError(f"it takes a first value, a last value and a count{hint}")
    first, last, count_text = map(canonical, parts)
    count = evaluate(count_text, 1) if is_constant(count_text) else math.nan
    if not 1 <= count <= MAX_SETTINGS or count % 1:
        cause = "it is empty: " if count == 0 else ""
        raise NoisyIOHError(
            f"{cause}its count must be a whole number from 1 to {MAX_SETTINGS:,}, the limit on "
            "settings"
        )
    for n in () if links_in(f"{first} {last}") else sizes or [16]:
        a, b = evaluate(first, n), evaluate(last, n)
        if geometric and not (min(a, b) > 0 or max(a, b) < 0):
            raise NoisyIOHError(
                f"geomspace cannot reach or pass zero, but runs from {a:g} to {b:g}"
            )
    if count == 1:
        return [first]
    between = _geometric if geometric else _linear
    steps = int(count) - 1
    return [first, *(between(first, last, step, steps) for step in range(1, steps)), last]


def _linear(first: str, last: str, step: int, steps: int) -> str:
    a, b = _monomial(first), _monomial(last)
    if a and b and (a[1] == b[1] or 0 in (a[0], b[0])):
        value, gap = (a[0] * (steps - step) + b[0] * step) / steps, abs(b[0] - a[0]) / steps
        value = 0.0 if abs(value) < 1e-9 * gap else value
        return _text(_short(value, gap), a[1] if a[0] else b[1])
    weight, rest = (_short(share / steps, 1 / steps) for share in (step, steps - step))
    return canonical(f"{rest}*({first})+{weight}*({last})")


def _geometric(first: str, last: str, step: int, steps: int) -> str:
    a, b, share = _monomial(first), _monomial(last), step / steps
    if a and b:
        growth = math.log(abs(b[0])) - math.log(abs(a[0]))
        value = math.copysign(math.exp(math.log(abs(a[0])) + share * growth), a[0])
        power = round(a[1] + share * (b[1] - a[1]), _DIGITS)
        return _text(_short(value, abs(value * growth) / steps), power)
    return canonical(f"({first})*(({last})/({first}))^{_short(share, 1 / steps)}")


def _monomial(text: str) -> _Monomial | None:
    """The c and p for which the expression is c*n^p, if there are any."""
    if is_constant(text):
        return evaluate(text, 1), 0.0
    if re.search(r"ln|log|exp|floor|ceil|round", text):
        return None
    try:
        c, *others = (evaluate(text, n) for n in (1, 2, 7, 1000))
        p = round(math.log2(others[0] / c), 9)
        fits = all(map(math.isclose, others, (c * n**p for n in (2, 7, 1000))))
    except (ValueError, ArithmeticError):
        return None
    return (c, p) if fits else None


def _short(value: float, gap: float) -> float:
    """Round to six digits, or to more where neighbours lie too close for six."""
    needed = math.ceil(math.log10(abs(value) / gap)) + 2 if value and gap else 0
    return float(f"{value:.{min(17, max(_DIGITS, needed))}g}")


def _text(c: float, p: float) -> str:
    power = "n" if abs(p) == 1 else f"n^{abs(p)}"
    if p == 0 or c == 0:
        return canonical(c)
    return canonical(f"{c}/{power}" if p < 0 else power if c == 1 else f"{c}*{power}")


def _rounded(text: str) -> str:
    rounded = f"round({text})"
    return (
        canonical(evaluate(rounded, 1)) if is_constant(text) else text if text == "n" else rounded
    )
