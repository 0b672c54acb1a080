"""How large the matrices of a case will be, found without building them.

Estimates decide what is refused. They count steps, and read no clock.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..operators.moves import reach_of
from ..problems.forms import Unitation
from .cases import Case

_MOST_STATES = 3000
_MOST_ENTRIES = 2e7  # of a table by state and level; about ten are held at once


class Size(NamedTuple):
    levels: float  # that a measurement can show
    pairs: float  # of a state and a level that it can show
    seconds: float  # to build the matrices


_ENDLESS = Size(math.inf, math.inf, math.inf)


def size_of(case: Case) -> Size:
    states, counts_ones = case.states, isinstance(case.problem, Unitation)
    if states > _MOST_STATES:
        return _ENDLESS
    if case.noise:
        levels, pairs, seconds = _under_prior_noise(case, reach_of(case.noise, case.n))
    else:
        levels, pairs, seconds = 0 if case.has_closed_form else case.gaussian.most_levels, 0, 0
    if states * levels > _MOST_ENTRIES:
        return _ENDLESS
    products = 1 + (case.selection.offspring > 1 and case.renewing)
    if counts_ones:  # most entries of a product underflow, and are summed in logarithms
        reaches = [reach_of(flips, case.n) for flips in (case.mutation, case.noise) if flips]
        seconds += states * (1e-4 + 5e-9 * sum(reach**2 for reach in reaches))
        seconds += products * 1e-8 * states**2 * max(states, levels)
    else:
        seconds += 1e-5 * states + states**2 * (1e-7 + products * 2e-10 * levels)
    return Size(levels, pairs, seconds + 3e-7 * states * levels)


def likely_pairs(case: Case, rarest: float) -> float:
    """Estimate the pairs of a state and a level that it shows with at least this chance."""
    assert case.noise is not None
    reach = int(np.flatnonzero(case.noise.probabilities >= rarest)[-1])
    return _under_prior_noise(case, reach).pairs


def _under_prior_noise(case: Case, reach: int) -> Size:
    """The noise flips up to `reach` bits. The seconds are those of resampling."""
    states, k, distinct = case.states, case.samples, np.unique(case.values)
    if isinstance(case.problem, Unitation):
        shows = min(len(distinct), 2 * reach + 1)
    else:
        shows = min(len(distinct), sum(math.comb(case.n, flips) for flips in range(reach + 1)))
    if k == 1:
        return Size(len(distinct), states * shows, 0)
    groups = 1 if reach == case.n else states
    by_nodes = k * (3e-5 * groups + 1e-7 * states * shows + 1e-7 * k)
    if case.aggregate == "median" and k % 2:
        return Size(len(distinct), states * shows, by_nodes)
    step, spans = _step(distinct), _spans(case, reach)
    terms = k if case.aggregate == "mean" else 2
    own = _sums(shows, spans / step, terms)
    levels = min(own.sum(), float(_sums(len(distinct), np.ptp(distinct) / step, terms)))
    if case.aggregate == "median":
        return Size(levels, own.sum(), by_nodes + (5e-8 * states + 1e-6 * groups) * shows**2)
    # The last doubling, and the last single sample, are most of the work.
    work = _sums(shows, spans / step, k // 2) ** 2 + k % 2 * own * shows
    if work.max() > _MOST_ENTRIES:
        return _ENDLESS
    seconds = work.sum() * (4e-8 + 2e-7 * groups / states) + 3e-6 * groups * own.mean()
    return Size(levels, own.sum(), seconds + 4e-4 * groups * k.bit_length())


def _sums(count: int, steps: Floats | float, terms: int) -> Floats:
    """Bound the distinct sums of so many terms, from `count` values that span so many steps."""
    choices = math.lgamma(count + terms) - math.lgamma(count) - math.lgamma(terms + 1)
    return np.asarray(np.minimum(math.exp(min(choices, 100)), terms * steps + 1))


def _step(distinct: Floats) -> float:
    """Find the step of an even grid on which all values lie, or else return a tiny one."""
    gaps = np.diff(distinct) if len(distinct) > 1 else np.ones(1)
    for parts in range(1, 65):
        multiples = gaps * parts / gaps.min()
        if np.abs(multiples - multiples.round()).max() < 1e-9:
            return float(gaps.min() / parts)
    return float(1e-13 * gaps.min())


def _spans(case: Case, reach: int) -> Floats:
    """Return for each state how far apart the values lie that it can show."""
    if not isinstance(case.problem, Unitation):
        return np.full(case.states, np.ptp(case.values))
    padded = np.pad(case.values, reach, mode="edge")
    return np.asarray(np.ptp(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), 1))
