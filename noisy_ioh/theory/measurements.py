"""What measuring each state shows. All chances are logarithms, by state and fitness level.

Values that differ by rounding alone are one level, as in the engines.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.rounding import ROUNDING, snapped
from .logarithms import sums_before
from .model import NotCovered

# Gauss's rule with so many nodes is good to 1e-12 on so many standard deviations of a bell curve.
_NODES, _PANEL = 12, 3
_FARTHEST = 39  # standard deviations; beyond them the density is below the least float
_BELOW, _ABOVE = 10, 15  # the same past the extreme values; the best of a million lies 5 higher


def levels_of(values: Floats) -> tuple[Floats, Integers]:
    """Return the levels from the worst up, and each value's place among them.

    A level keeps all digits of one of its values, so that sums of levels are still exact.
    """
    distinct, places = np.unique(values, return_inverse=True)
    rounded = list(map(snapped, distinct.tolist()))
    _, firsts, merged = np.unique(rounded, return_index=True, return_inverse=True)
    return distinct[firsts], merged[places]


def least_to_reach(values: Floats | float, margin: float = 0) -> Floats:
    """Return the least number that counts as values + margin. Whole numbers stay apart."""
    slack = np.minimum(0.25, ROUNDING * np.maximum(np.abs(values), margin))
    return np.asarray(values + margin - slack)


@dataclass(frozen=True)
class Discrete:
    levels: Floats  # from the worst up
    shown: Floats

    def lowest_winners(self, margin: float) -> Integers:
        """Find for each level the first one that is better by at least the margin."""
        if not margin:
            return np.arange(len(self.levels))
        return np.searchsorted(self.levels, least_to_reach(self.levels, margin))

    def beaten(self, margin: float) -> Integers:
        """Count for each level the ones that it beats by at least the margin."""
        return np.searchsorted(self.lowest_winners(margin), np.arange(len(self.levels)), "right")

    def loses_to(self, margin: float) -> Floats:
        """Return the chance that an offspring falls short of a parent that shows this level."""
        return sums_before(self.shown)[:, self.lowest_winners(margin)]

    def yields_to(self, margin: float) -> Floats:
        """Return the chance that a parent gives way to an offspring that shows this level."""
        return sums_before(self.shown)[:, self.beaten(margin)]


@dataclass(frozen=True)
class Gaussian:
    """The levels are the nodes of a rule of integration, and `shown` holds their weights too."""

    values: Floats  # by state
    sigma: float
    goal: float
    offspring: int
    margin: float

    @property
    def _width(self) -> float:
        """The integrands are products of offspring + 1 bell curves or their integrals."""
        return _PANEL * self.sigma / math.sqrt(self.offspring + 1)

    @property
    def _span(self) -> tuple[float, float]:
        highest = self.values.max() + self.margin
        return self.values.min() - _BELOW * self.sigma, highest + _ABOVE * self.sigma

    @property
    def most_levels(self) -> float:
        around_each = len(np.unique(self.values)) * 2 * _FARTHEST * self.sigma
        return _NODES * min(self._span[1] - self._span[0], around_each) / self._width

    @cached_property
    def _rule(self) -> tuple[Floats, Floats]:
        """One panel begins at the goal, where the stop rule `confirmed` cuts the integrands."""
        if self.sigma < 1e-6 * np.abs(self.values).max():
            raise NotCovered(
                "the theory does not cover Gaussian noise this weak, where a measurement's "
                "standard deviation is below a millionth of the largest value"
            )
        width, reach = self._width, math.ceil(_FARTHEST * self.sigma / self._width)
        centres = np.unique((self.values - self.goal) // width)
        panels = np.unique(centres[:, None] + np.arange(-reach, reach + 1))
        starts = self.goal + width * panels
        starts = starts[(starts + width > self._span[0]) & (starts < self._span[1])]
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        levels = (starts[:, None] + width * (1 + nodes) / 2).ravel()
        return levels, np.tile(width * weights / 2, len(starts))

    @property
    def levels(self) -> Floats:
        return self._rule[0]

    @cached_property
    def shown(self) -> Floats:
        weights = self._rule[1] / (self.sigma * math.sqrt(2 * math.pi))
        return np.asarray(np.log(weights) - self._scores(0) ** 2 / 2)

    def _scores(self, margin: float) -> Floats:
        return (self.levels + margin - self.values[:, None]) / self.sigma

    def loses_to(self, margin: float) -> Floats:
        from scipy.special import log_ndtr

        return np.asarray(log_ndtr(self._scores(margin)))

    def yields_to(self, margin: float) -> Floats:
        return self.loses_to(-margin)
