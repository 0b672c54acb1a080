"""The value of several samples. It is NaN where +inf and -inf would have to be added."""

import math


def _mean(values: list[float]) -> float:
    try:
        return math.fsum(values) / len(values)
    except (OverflowError, ValueError):  # infinite values, or an infinite sum
        return sum(value / len(values) for value in values)


def _median(values: list[float]) -> float:
    if any(map(math.isnan, values)):
        return math.nan
    ordered = sorted(values)
    return ordered[(len(values) - 1) // 2] / 2 + ordered[len(values) // 2] / 2


AGGREGATES = {"mean": _mean, "median": _median}
