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
