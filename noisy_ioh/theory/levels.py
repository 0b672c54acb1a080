"""Values that differ by rounding alone are one level, as in the engines."""

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.rounding import ROUNDING, snapped


def levels_of(values: Floats) -> tuple[Floats, Integers]:
    """The levels from the worst up, and each value's place among them.

    A level keeps all digits of one of its values, so that sums of levels are still exact.
    """
    distinct, places = np.unique(values, return_inverse=True)
    rounded = list(map(snapped, distinct.tolist()))
    _, firsts, merged = np.unique(rounded, return_index=True, return_inverse=True)
    return distinct[firsts], merged[places]


def least_to_reach(values: Floats | float, margin: float = 0) -> Floats:
    """The least number that counts as at least values + margin. Whole numbers stay apart."""
    slack = np.minimum(0.25, ROUNDING * np.maximum(np.abs(values), margin))
    return np.asarray(values + margin - slack)


def by_level(logs: Floats, places: Integers) -> Floats:
    """Add up the columns that have the same place. Each place has at least one."""
    order = np.argsort(places, kind="stable")
    firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
    ordered = logs[..., order]
    tops = np.maximum(np.maximum.reduceat(ordered, firsts, axis=-1), -1e300)
    sums = np.add.reduceat(np.exp(ordered - tops[..., places[order]]), firsts, axis=-1)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(sums) + tops)
