"""Fitness values that differ by rounding alone count as equal.

Two whole numbers are never taken as equal. `precision` says where a function is too fine for this.
"""

import math

ROUNDING = 2e-13  # relative; a sum of a few thousand terms stays within it
_CANCELLATION = 1e-15  # what is left of a sum that should be 0, relative to a typical value
_LEAST_PENALTY = 1e6  # a value this large says nothing about typical ones
_LEAST_DROP = 1e-6  # such a rest lies far below the values before it
_POWERS = tuple(float(10**power) for power in range(13))


def nearly_equal(a: float, b: float) -> bool:
    """Two values are nearly equal if they differ by rounding alone."""
    if a == b:
        return True
    close = abs(a - b) <= ROUNDING * max(abs(a), abs(b)) < math.inf
    return close and bool(a % 1 or b % 1)


def is_above(a: float, b: float) -> bool:
    return a > b and not nearly_equal(a, b)


def zero_tolerance(tolerance: float, best: float, first_counts: bool) -> float:
    """Return up to which size a fraction stands for an optimum of 0, now that `best` is reached.

    `tolerance` is the one so far, at first NaN. With `first_counts`, any first value is typical.
    """
    size = abs(best)
    if first_counts:
        return _CANCELLATION * size if size < math.inf else tolerance
    if not 0 < size < _LEAST_PENALTY:
        return tolerance
    return _CANCELLATION * size if math.isnan(tolerance) else min(tolerance, _LEAST_DROP * size)


def reaches(value: float, target: float) -> bool:
    return value >= target or nearly_equal(value, target)


def snapped(value: float) -> float:
    """The value is cut to 13 digits, so that a plain `==` or `>=` ignores rounding errors."""
    size = float(abs(value))
    if not size < 1e13 or value == int(value) or size < 1e-280:
        return value
    power = 12 - (size >= 10) - (size >= 100) - (size >= 1000)  # the usual sizes need no branch
    while size * _POWERS[power] >= 1e13:
        power -= 1
    scale = _POWERS[power]
    while size * scale < 1e12:
        scale *= 10
    return math.floor(value * scale + 0.5) / scale


def without_rescaling(y: float, scale: float, offset: float) -> float:
    """Return (y - offset)/scale, without the rounding that the way there and back leaves."""
    if offset == 0 and scale == 1:
        return y
    value = (y - offset) / scale
    short = round(value, 9) + 0.0
    return short if abs(short - value) <= 1e-15 * (abs(y) + abs(offset)) / scale else value
