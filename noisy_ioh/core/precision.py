"""Where doubles, or our rule for equal values, cannot tell a function's values apart."""

import re
from collections.abc import Sequence
from numbers import Integral

import numpy as np

from .arrays import Floats
from .errors import NoisyIOHError

WHOLE_LIMIT = 2.0**53  # doubles hold every whole number below this size
LARGEST_INT64 = 2**63 - 1
NOT_HELD = (
    "is a whole number that a double cannot hold, so different values would count as equal. Keep "
    "whole values below 2^53, for example by using their ranks; write a mere penalty as a float"
)
_MOST_ROUNDING = 1e-14  # relative; rounding seldom explains a larger difference
_LEAST_RESOLVED = 1e-12  # selection compares 13 digits, so a smaller difference may be a tie


def check_held(what: str, value: object) -> None:
    """Refuse an integer that would change on becoming a double."""
    if not isinstance(value, Integral):
        return
    bits = (number := int(value)).bit_length()
    if bits > 1024:
        raise NoisyIOHError(f"{what} has {bits:,} bits, and {NOT_HELD}")
    if number % 2 ** max(0, bits - 53):
        raise NoisyIOHError(f"{what} {number} {NOT_HELD}")


def check_value_held(value: object) -> None:
    """A power of ten or the largest int64 stands for "very large", and so may be rounded."""
    if isinstance(value, Integral) and (size := abs(int(value))) >= WHOLE_LIMIT:
        is_power_of_ten = size <= 10**308 and re.fullmatch("10+", str(size))
        if not (is_power_of_ten or size == LARGEST_INT64):
            check_held("the value", value)


def precision_note(
    name: str, n: int, values: Sequence[float] | Floats, goal: float | None = None
) -> str | None:
    """Say if these values of a problem, or its optimum or target `goal`, are too fine for us."""
    if goal is not None and abs(goal) >= WHOLE_LIMIT:
        evidence = f"its optimum or target {goal:g} lies where doubles skip whole numbers"
    elif pair := _close_pair(np.append(values, [] if goal is None else goal)):
        evidence = f"it has the values {pair[0]!r} and {pair[1]!r}"
    else:
        return None
    return (
        f"the values of {name} at n={n} may be too close to tell apart: {evidence}. Different "
        "strings can then tie, so runtimes and successes may be wrong. Use a smaller n, or values "
        "that lie further apart"
    )


def _close_pair(values: Floats) -> tuple[float, float] | None:
    """Find two values that differ by more than rounding, but by too little to be safe."""
    ascending = np.unique(values[np.abs(values) < 1e308])
    rounding = np.where(np.abs(ascending) < WHOLE_LIMIT, _MOST_ROUNDING * np.abs(ascending), 0)
    nexts = np.searchsorted(ascending, ascending + rounding, side="right")
    has_next = nexts < len(ascending)
    low, high = ascending[has_next], ascending[nexts[has_next]]
    exact = (low % 1 == 0) & (high % 1 == 0) & (np.abs(low) < WHOLE_LIMIT)
    close = np.flatnonzero((high <= low + _LEAST_RESOLVED * np.abs(low)) & ~exact)
    return (float(low[close[-1]]), float(high[close[-1]])) if len(close) else None
