"""A case as matrices over its states: numbers of ones, or all strings. All are logarithms."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats
from ..operators.flips import FlipCounts, independent_rate
from ..operators.moves import log_factorials, log_masks, log_moves, log_sum
from ..problems.forms import Unitation
from .cases import Case

NEVER = -np.inf


def reach_of(flips: FlipCounts, n: int) -> int:
    return n if independent_rate(flips, n) else len(flips.probabilities) - 1


def log_product(a: Floats, b: Floats) -> Floats:
    """log(exp(a) @ exp(b)). Only entries that underflow are summed in logarithms."""
    with np.errstate(divide="ignore"):
        product = np.log(
            np.exp(np.where(a < -345, NEVER, a)) @ np.exp(np.where(b < -345, NEVER, b))
        )
    possible = np.isfinite(a).astype(float) @ np.isfinite(b).astype(float) > 0
    for row, doubtful in enumerate(possible & (product < -300)):
        if doubtful.any():
            product[row, doubtful] = log_sum(a[row] + b.T[doubtful])
    return np.asarray(product)


@dataclass(frozen=True)
class Space:
    case: Case

    def _moves(self, flips: FlipCounts) -> Floats:
        n, states = self.case.n, np.arange(self.case.states)
        if not isinstance(self.case.problem, Unitation):
            return np.asarray(log_masks(flips, n)[np.bitwise_count(states[:, None] ^ states)])
        reach = reach_of(flips, n)
        band = np.pad(log_moves(flips, n, reach), [(0, 0), (1, 1)], constant_values=NEVER)
        columns = np.clip(states - states[:, None], -reach - 1, reach + 1) + reach + 1
        return np.take_along_axis(band, columns, axis=1)

    @cached_property
    def start(self) -> Floats:
        n, factorials = self.case.n, log_factorials(self.case.n)
        ways = np.zeros(self.case.states)
        if isinstance(self.case.problem, Unitation):
            ways = factorials[n] - factorials - factorials[::-1]
        return ways - n * math.log(2)

    @cached_property
    def optimal(self) -> NDArray[np.bool_]:
        return np.asarray(self.case.values == self.case.values.max())

    @cached_property
    def mutation(self) -> Floats:
        return self._moves(self.case.mutation)

    @cached_property
    def shown(self) -> Floats:
        """By state and level, from the worst level up: the chance that noise shows it."""
        assert self.case.noise is not None
        order = np.argsort(self.case.values)
        _, firsts = np.unique(self.case.values[order], return_index=True)
        return np.asarray(
            np.logaddexp.reduceat(self._moves(self.case.noise)[:, order], firsts, axis=1)
        )

    def renewing_chain(self) -> tuple[Floats, Floats, Floats, float]:
        """Under `always`: the moves, the exits, the start, and the chance to start at the end."""
        if self.case.noise is None:
            return self._gaussian_chain()
        shown, optimal = self.shown, self.optimal
        confirms = np.where(optimal, shown[:, -1], NEVER)  # an evaluation that ends the run
        goes_on = shown.copy()
        goes_on[optimal, -1] = NEVER
        at_most = np.logaddexp.accumulate(shown, axis=1)
        moves = self.mutation + log_product(at_most, goes_on.T)
        # The run also ends if the parent is confirmed, and its offspring shows less.
        by_parent = confirms + log_sum(self.mutation + log_sum(shown[:, :-1]))
        exits = np.logaddexp(log_sum(self.mutation + confirms), by_parent)
        return moves, exits, self.start + log_sum(goes_on), float(log_sum(self.start + confirms))

    def _gaussian_chain(self) -> tuple[Floats, Floats, Floats, float]:
        from scipy.special import log_ndtr

        gain, optimal = self.case.values - self.case.values[:, None], self.optimal
        if self.case.sigma:
            moves = self.mutation + log_ndtr(gain / (self.case.sigma * math.sqrt(2)))
        else:
            moves = np.where(gain >= 0, self.mutation, NEVER)
        exits, done = log_sum(moves[~optimal][:, optimal]), float(log_sum(self.start[optimal]))
        return moves[~optimal][:, ~optimal], exits, self.start[~optimal], done
