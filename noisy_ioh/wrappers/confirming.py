"""What can be told before a run about its chance to meet the stop rule `confirmed`."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms.form import Algorithm
from ..core.arrays import Bits, Floats
from ..core.errors import NoisyIOHError
from ..core.rounding import nearly_equal
from ..core.streams import stream
from ..logfiles.unconfirmed import ADVICE
from ..operators.flips import AsymmetricFlip, FlipCounts
from ..operators.forms import Reevaluation
from ..problems.landscape import Landscape, Problem
from ..rules import Rules
from .problems import twin_of

_MOST_NEIGHBOURS = 500  # at each distance; of more, we take a sample
_MOST_BITS = 10**6  # in that sample
_TOLERATED_MISSES = 0.05
_NIL = 1e-100


def advance_warning(
    twin: Problem | None,
    algorithm: Algorithm,
    noise: object,
    mutation: object,
    policy: object,
    rules: Rules,
) -> str | None:
    """A note, if even a run that holds the optimum may well fail to confirm it.

    `twin` is the problem without noise; only a copy of it is evaluated.
    None also means that we cannot tell.
    """
    if rules.stop != "confirmed" or twin is None or not isinstance(policy, Reevaluation):
        return None
    if rules.target is not None:  # only the runs tell how often noise keeps a value that good
        return None
    n = twin.meta_data.n_variables
    rate, iterations = _tries(algorithm, mutation, policy, rules, n)

    def is_obstacle(chance: float) -> bool:
        if not _NIL <= chance < 1:
            return chance < _NIL
        finding = n * math.log(n) + 10  # measurements; about what even OneMax takes
        wait = algorithm.offspring / (chance * rate)
        if min(wait / math.e, iterations * algorithm.offspring) < finding:
            return False
        tries = 1 + rate * min(iterations, 100 * n**2)  # no limit is no reason to wait for ever
        return math.exp(tries * math.log1p(-chance)) > _TOLERATED_MISSES

    # Optimal neighbours can only help, so most settings need no look at the problem.
    least = _undisturbed(noise)
    if least is None or not is_obstacle(_of_measurement(least, policy)):
        return None
    chance = chance_to_confirm(twin, noise, policy)
    if chance is None or not is_obstacle(chance):
        return None
    if chance < _NIL:
        outlook = "can never be met in practice, as no measurement of the optimum gives its value"
    else:
        wait = f"{float(f'{1 / (chance * rate):.2g}'):,.10g}"
        outlook = (
            "is hard to meet: a measurement of the optimum gives its value with chance "
            f"{chance:.2g}, so a run that holds it waits about {wait} iterations"
        )
    return (
        f"the stop rule 'confirmed' {outlook}. Runs that find the optimum can count as failures. "
        f"To measure finding, {ADVICE}"
    )


def chance_to_confirm(twin: Problem | None, noise: object, policy: object) -> float | None:
    """That one measurement of an optimum gives its true value; None where we cannot tell."""
    if twin is None or not isinstance(policy, Reevaluation):
        return None
    if not isinstance(noise, FlipCounts | AsymmetricFlip):
        return None
    with suppress(NoisyIOHError):  # a faulty function is for the run to report
        if chances := [peak.chance_under(noise) for peak in _peaks(twin)]:
            return _of_measurement(min(max(chances), 1), policy)
    return None


def _undisturbed(noise: object) -> float | None:
    if isinstance(noise, FlipCounts):
        return float(noise.probabilities[0])
    return 1 - noise.q if isinstance(noise, AsymmetricFlip) else None


def _of_measurement(chance: float, policy: Reevaluation) -> float:
    """No sample beats the optimum, so a mean needs all to be right, and a median over half."""
    if policy.aggregate == "mean":
        return chance**policy.samples
    from scipy.special import bdtrc

    return float(bdtrc(policy.samples // 2, policy.samples, chance))


def _tries(
    algorithm: Algorithm, mutation: object, policy: Reevaluation, rules: Rules, n: int
) -> tuple[float, float]:
    """Measurements of the optimum in an iteration that holds it, and the budget's iterations."""
    renewals = algorithm.renews * algorithm.parents * policy.probability / policy.every
    copies = 1.0
    if algorithm.is_built_in and isinstance(mutation, FlipCounts):
        copies = max(float(mutation.probabilities[0]), 1 / n)  # or it leaves, and comes back
    elif algorithm.is_built_in and not algorithm.mutates:
        copies = 1 / math.e  # with all frequencies at their borders
    cost = policy.samples * (renewals + algorithm.offspring)
    iterations = min(rules.max_iterations, rules.max_evaluations / cost)
    return renewals + copies * algorithm.offspring, iterations


class _Peak:
    """A point, and which of its neighbours have the same value."""

    def __init__(self, twin: Problem, x: Bits) -> None:
        self._twin, self._x, self.value = twin, x, twin(x)
        self._rng = stream(0, "neighbours")
        self._most = min(_MOST_NEIGHBOURS, max(20, _MOST_BITS // len(x)))

    def _is_level(self, positions: list[int]) -> bool:
        y = self._x.copy()
        y[positions] ^= 1
        return nearly_equal(self._twin(y), self.value)

    def _share(self, among: Bits, flips: int) -> float:
        sets: Iterator[ArrayLike]
        if math.comb(len(among), flips) <= self._most:
            sets = itertools.combinations(among, flips)
        else:
            sets = (self._rng.choice(among, flips, replace=False) for _ in range(self._most))
        return float(np.mean([self._is_level(np.array(it, int).tolist()) for it in sets]))

    def chance_under(self, noise: FlipCounts | AsymmetricFlip) -> float:
        """That one noisy evaluation gives the point's own value."""
        if isinstance(noise, FlipCounts):
            return self._chance_under_counts(noise.probabilities)
        kinds = (np.flatnonzero(self._x == bit) for bit in (0, 1))
        shares = [self._share(kind, 1) for kind in kinds if len(kind)]
        return 1 - noise.q + noise.q * float(np.mean(shares))

    def _chance_under_counts(self, table: Floats) -> float:
        positions, chance, barren = np.arange(len(self._x)), float(table[0]), 0
        for flips in np.flatnonzero(table[1:] > 1e-9) + 1:
            # Past a few distances without an equal value, only the complement is worth a look.
            if barren < 3 or flips == len(positions):
                share = self._share(positions, int(flips))
                chance, barren = chance + table[flips] * share, 0 if share else barren + 1
        return float(chance)

    def wandered(self) -> "_Peak":
        """A typical point of this one's plateau, since a stated optimum may lie at its edge."""
        x = self._x.copy()
        for position in self._rng.integers(len(x), size=self._most):
            x[position] ^= 1
            x[position] ^= not nearly_equal(self._twin(x), self.value)
        return self if np.array_equal(x, self._x) else _Peak(self._twin, x)


def _peaks(problem: Problem) -> set[_Peak]:
    """The optima that we can name. A user's function states a value, but no point."""
    landscape, peaks = Landscape(problem), set[_Peak]()
    if (twin := twin_of(problem, landscape)) is None:  # its logger would see our evaluations
        return peaks
    n, optimum = landscape.n, landscape.optimum
    for bits in {tuple(twin.optimum.x), (0,) * n, (1,) * n}:
        if optimum is not None and len(bits) == n and set(bits) <= {0, 1}:
            peak = _Peak(twin, np.array(bits, np.int64))
            if nearly_equal(landscape.fitness(peak.value, twin.log_info.raw_y), optimum):
                peaks |= {peak, peak.wandered()}
    return peaks
