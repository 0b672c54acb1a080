"""Fitness values that differ by rounding alone are one level.

Whole numbers are exact, however large, so two of them are never one level.
"""

import math

ROUNDING = 2e-13  # relative; a sum of a few thousand terms stays within it


def same_level(a: float, b: float) -> bool:
    if a == b:
        return True
    return math.isclose(a, b, rel_tol=ROUNDING) and bool(a % 1 or b % 1)


def is_above(a: float, b: float) -> bool:
    return a > b and not same_level(a, b)


def snapped(value: float) -> float:
    """To 13 digits, so that values of one level compare equal with a plain `==` or `>=`."""
    size, scale = abs(value), 1e12
    if not 1e-280 < size < 1e13 or value == math.floor(value):
        return value
    while size * scale >= 1e13:
        scale /= 10
    while size * scale < 1e12:
        scale *= 10
    return math.floor(value * scale + 0.5) / scale
