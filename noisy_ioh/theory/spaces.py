"""A case as matrices over its states: numbers of ones, or all strings. All are logarithms."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats
from ..operators.flips import FlipCounts
from ..operators.moves import log_factorials, log_masks, log_move_matrix, log_sum
from ..problems.forms import Unitation
from .cases import Case
from .logarithms import NEVER, by_level, log_product, power_slope, sums_before, sums_from
from .measurements import Discrete, Gaussian, least_to_reach, levels_of
from .resampling import resampled


class Chain(NamedTuple):
    """A chain has the states in which a run goes on. The diagonal of `moves` means nothing."""

    moves: Floats
    exits: Floats
    start: Floats
    done: float  # the chance to start at the end


@dataclass(frozen=True)
class Space:
    case: Case

    def _moves(self, flips: FlipCounts) -> Floats:
        if isinstance(self.case.problem, Unitation):
            return log_move_matrix(flips, self.case.n)
        states = np.arange(self.case.states)
        return np.asarray(log_masks(flips, self.case.n)[np.bitwise_count(states[:, None] ^ states)])

    @cached_property
    def start(self) -> Floats:
        n, factorials = self.case.n, log_factorials(self.case.n)
        strings_with = factorials[n] - factorials - factorials[::-1]
        ones, ways = np.arange(self.case.states), strings_with
        if not isinstance(self.case.problem, Unitation):
            ones, ways = np.bitwise_count(ones), np.zeros(self.case.states)
        if (start := self.case.selection.start) is None:
            return np.asarray(ways - n * math.log(2))
        return np.where(ones == start, ways - strings_with[start], NEVER)

    @cached_property
    def optimal(self) -> NDArray[np.bool_]:
        return np.asarray(self.case.values >= least_to_reach(self.case.goal))

    @cached_property
    def mutation(self) -> Floats:
        return self._moves(self.case.mutation)

    @cached_property
    def discrete(self) -> Discrete:
        """Under prior noise, a measurement shows one of finitely many levels."""
        case = self.case
        assert case.noise is not None
        levels, places = levels_of(case.values)
        shown = by_level(self._moves(case.noise), places)
        if case.samples > 1:
            levels, shown = resampled(levels, shown, case.samples, case.aggregate)
        return Discrete(levels, shown)

    @cached_property
    def _measured(self) -> Discrete | Gaussian:
        return self.discrete if self.case.noise else self.case.gaussian

    @property
    def shown(self) -> Floats:
        """Entry (x, w) is the chance that measuring x shows the level w. The worst is first."""
        return self._measured.shown

    @cached_property
    def ending(self) -> NDArray[np.bool_]:
        """Entry (x, v) says whether the parent x with the stored level v meets the stop rule."""
        enough = self._measured.levels >= least_to_reach(self.case.goal)
        return self.optimal[:, None] & (enough | (not self.case.confirming))

    @property
    def _ends(self) -> Floats:
        return np.where(self.ending, self.shown, NEVER)

    @cached_property
    def offspring(self) -> Floats:
        """Entry (x, w) is the chance that one offspring of x shows the level w."""
        return log_product(self.mutation, self.shown)

    @cached_property
    def selected(self) -> Floats:
        """This is B(x, w) of docs/theory.md, the factor for picking the best offspring."""
        count = self.case.selection.offspring
        if count == 1:
            return np.zeros_like(self.shown)
        if self.case.noise:
            return power_slope(sums_before(self.offspring)[:, :-1], self.offspring, count)
        below = log_product(self.mutation, self._measured.loses_to(0))
        return math.log(count) + (count - 1) * below

    def renewing_chain(self) -> Chain:
        """Where no stored value outlasts an iteration, the parent alone is the state."""
        if self.case.has_closed_form:
            return self._two_gaussians()
        selection, measured, optimal = self.case.selection, self._measured, self.optimal
        ends, goes_on = self._ends, np.where(self.ending, NEVER, self.shown)
        wins = self.selected
        if selection.parent_competes:
            wins = wins + measured.yields_to(selection.margin)
        moves = self.mutation + log_product(wins, goes_on.T)
        exits = log_sum(self.mutation[:, optimal] + log_product(wins, ends[optimal].T))
        entering = log_sum(goes_on)
        live = np.isfinite(entering)
        if selection.parent_competes and (waiting := live & optimal).any():
            # The run also ends if the parent is confirmed, and all its offspring fall short.
            loses = log_product(self.mutation[waiting], measured.loses_to(selection.margin))
            by_parent = log_sum(ends[waiting] + selection.offspring * loses)
            exits[waiting] = np.logaddexp(exits[waiting], by_parent)
        done = float(log_sum(self.start + log_sum(ends)))
        return Chain(moves[np.ix_(live, live)], exits[live], (self.start + entering)[live], done)

    def _two_gaussians(self) -> Chain:
        from scipy.special import log_ndtr

        case, optimal = self.case, self.optimal
        gain = case.values - case.values[:, None] - case.selection.margin
        moves = self.mutation + log_ndtr(gain / (case.sigma * math.sqrt(2)))
        exits, done = log_sum(moves[~optimal][:, optimal]), float(log_sum(self.start[optimal]))
        return Chain(moves[~optimal][:, ~optimal], exits, self.start[~optimal], done)

    def paired_chain(self, kept: NDArray[np.bool_]) -> Chain:
        """Where the stored value lasts, a state is a pair (x, v). Only the `kept` ones count."""
        level, state = np.nonzero((kept & ~self.ending).T)  # by level, so no move leads back
        lowest = self.discrete.lowest_winners(self.case.selection.margin)[level]
        entering = self.shown[state, level]
        moves = self.mutation[np.ix_(state, state)] + self.selected[np.ix_(state, level)] + entering
        moves[level < lowest[:, None]] = NEVER
        exits = sums_from(self.ends_by_level + self.selected)[state, lowest]
        done = float(log_sum(self.start + log_sum(self._ends)))
        return Chain(moves, exits, self.start[state] + entering, done)

    @cached_property
    def ends_by_level(self) -> Floats:
        """Entry (x, w) is the chance that one offspring of x shows w and meets the stop rule."""
        return log_product(self.mutation[:, self.optimal], self._ends[self.optimal])
