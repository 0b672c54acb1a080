"""Mutation and prior noise as data."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import final

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Bits, Floats, Rng
from ..core.errors import NoisyIOHError
from ..core.limits import MAX_N
from ..core.validation import probability, whole_number


@final
class FlipCounts:
    """How many bits flip, at distinct, uniformly chosen positions.

    Takes `{count: probability}`, or a sequence whose entry k is the probability of k flips.
    """

    def __init__(self, probabilities: Mapping[int, float] | Sequence[float] | Floats) -> None:
        table = _as_table(probabilities)
        for count in np.flatnonzero(~((table >= 0) & (table <= 1 + 1e-9))):
            probability(f"the probability of {count} flips", table[count])
        if abs(table.sum() - 1) > 1e-9:
            raise NoisyIOHError(f"the probabilities must sum to 1, but sum to {table.sum():.12g}")
        self.probabilities: Floats = np.trim_zeros(table / table.sum(), "b")
        self.probabilities.flags.writeable = False
        self._cumulative: list[float] = [*np.cumsum(self.probabilities[:-1]).tolist(), 1.0]
        self._independent: tuple[int, float] | None = None

    @classmethod
    def binomial(cls, n: int, rate: float) -> "FlipCounts":
        """Each of n bits flips independently with probability `rate`."""
        n, rate = whole_number("n", n, 1, MAX_N), probability("the rate per bit", rate)
        first, weights = binomial_weights(n, rate)
        flips = cls(np.concatenate([np.zeros(first), weights]))
        flips._independent = (n, rate)
        return flips

    def __call__(self, x: Bits, rng: Rng) -> Bits:
        y = x.copy()
        for position in draw_positions(self, len(x), rng):
            y[position] = not x.item(position)
        return y

    def __repr__(self) -> str:
        table = {count: p for count, p in enumerate(self.probabilities.tolist()) if p}
        return f"FlipCounts({table})"


def draw_positions(flips: FlipCounts, n: int, rng: Rng) -> list[int]:
    count = bisect_right(flips._cumulative, rng.random())
    if count < 2:
        return [int(rng.random() * n)] if count else []
    return distinct_positions(count, n, rng)


def distinct_positions(count: int, n: int, rng: Rng) -> list[int]:
    if count > 8 or count > n:
        chosen: list[int] = rng.choice(n, count, replace=False).tolist()
        return chosen
    positions: list[int] = []
    while len(positions) < count:  # for a few flips, redrawing repeats is cheaper than `choice`
        if (position := int(rng.random() * n)) not in positions:
            positions.append(position)
    return positions


def _as_table(probabilities: Mapping[int, float] | ArrayLike) -> Floats:
    if not isinstance(probabilities, Mapping):
        table = np.array(probabilities, dtype=float)
        if table.ndim != 1:
            raise NoisyIOHError("FlipCounts takes {count: probability} or a flat sequence")
        return table
    counts = [whole_number("a flip count", count, 0, MAX_N) for count in probabilities]
    table = np.zeros(max(counts, default=0) + 1)
    table[counts] = list(probabilities.values())
    return table


def binomial_weights(n: int, rate: float) -> tuple[int, Floats]:
    """Return a first count, and the probabilities from there on. The others sum to below 1e-25."""
    if rate in (0, 1):
        return round(n * rate), np.ones(1)
    reach = 12 * np.sqrt(n * rate * (1 - rate)) + 40
    counts = np.arange(max(0, int(n * rate - reach)), min(n, int(n * rate + reach)) + 1)
    steps = np.log((n - counts[:-1]) / counts[1:]) + np.log(rate) - np.log1p(-rate)
    logs = np.concatenate([[0.0], np.cumsum(steps)])
    weights = np.exp(logs - logs.max())
    return int(counts[0]), weights / weights.sum()


def independent_rate(operator: object, n: int) -> float | None:
    """Return the rate per bit, if the operator is known to flip each of n bits independently."""
    if not isinstance(operator, FlipCounts):
        return None
    if operator._independent and operator._independent[0] == n:
        return operator._independent[1]
    return 0.0 if len(operator.probabilities) == 1 else None


@final
@dataclass(frozen=True)
class AsymmetricFlip:
    """With probability q, flip a 0-bit or a 1-bit, each kind half the time."""

    q: float

    def __call__(self, x: Bits, rng: Rng) -> Bits:
        y = x.copy()
        if rng.random() < self.q:
            positions = np.flatnonzero(x == (rng.random() < 0.5))
            y[rng.choice(positions) if len(positions) else rng.integers(len(x))] ^= True
        return y
