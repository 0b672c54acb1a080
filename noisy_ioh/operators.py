"""The forms that an operator can take. Those that are plain data run on both engines."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import NoisyIOHError
from .limits import MAX_N, MAX_SAMPLES
from .validation import choice, non_negative, probability, whole_number

Bits = NDArray[np.int64]
Floats = NDArray[np.float64]
Rng = np.random.Generator
BitOperator = Callable[[Bits, Rng], Bits]

DISTRIBUTIONS = ("gaussian", "cauchy", "uniform")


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
        return flipped(x, self._draw(rng), rng)

    def _draw(self, rng: Rng) -> int:
        return bisect_right(self._cumulative, rng.random())

    def __repr__(self) -> str:
        table = {count: p for count, p in enumerate(self.probabilities.tolist()) if p}
        return f"FlipCounts({table})"


def flipped(x: Bits, count: int, rng: Rng) -> Bits:
    y, n = x.copy(), len(x)
    if count == 1:
        position = int(rng.random() * n)
        y[position] = 0 if x.item(position) else 1
        return y
    if count > 8 or count > n:
        positions = rng.choice(n, count, replace=False)
        y[positions] = x[positions] == 0
        return y
    while count:  # for a few flips, redrawing repeats is far cheaper than `choice`
        position = int(rng.random() * n)
        if (bit := x.item(position)) == y.item(position):
            y[position] = 0 if bit else 1
            count -= 1
    return y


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
    """Binomial probabilities from some first count on; those left out sum to less than 1e-25."""
    if rate in (0, 1):
        return round(n * rate), np.ones(1)
    reach = 12 * np.sqrt(n * rate * (1 - rate)) + 40
    counts = np.arange(max(0, int(n * rate - reach)), min(n, int(n * rate + reach)) + 1)
    steps = np.log((n - counts[:-1]) / counts[1:]) + np.log(rate) - np.log1p(-rate)
    logs = np.concatenate([[0.0], np.cumsum(steps)])
    weights = np.exp(logs - logs.max())
    return int(counts[0]), weights / weights.sum()


def independent_rate(operator: object, n: int) -> float | None:
    """The rate per bit, if the operator is known to flip each of n bits independently."""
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


@final
@dataclass(frozen=True)
class ValueNoise:
    """Posterior noise: y + scale*Z, or y*(1 + scale*Z) if multiplicative.

    Z is standard "gaussian", standard "cauchy", or "uniform" on [-1, 1].
    """

    distribution: str
    scale: float = 1.0
    multiplicative: bool = False

    def __post_init__(self) -> None:
        name = choice("distribution", self.distribution, DISTRIBUTIONS)
        object.__setattr__(self, "distribution", name)
        non_negative("the scale of the noise", self.scale)

    def __call__(self, y: float, rng: Rng) -> float:
        if self.distribution == "gaussian":
            z = rng.standard_normal()
        elif self.distribution == "cauchy":
            z = rng.standard_cauchy()
        else:
            z = 2 * rng.random() - 1
        return y + self.scale * z * (y if self.multiplicative else 1)


@final
@dataclass(frozen=True)
class PosteriorNoise:
    """Marks a function `(y, rng) -> noisy y` as noise on the value, not on the bits."""

    function: Callable[[float, Rng], float]

    def __call__(self, y: float, rng: Rng) -> float:
        return self.function(y, rng)


def is_posterior(noise: object) -> bool:
    return isinstance(noise, ValueNoise | PosteriorNoise)


@final
@dataclass(frozen=True)
class Reevaluation:
    """A policy as data.

    In iterations `every`, 2*`every`, ... the parent is measured anew with `probability`.
    To measure a point is to take the `aggregate` ("mean" or "median") of `samples` evaluations.
    """

    probability: float = 1.0
    every: int = 1
    samples: int = 1
    aggregate: str = "mean"

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "probability": probability("the chance to re-evaluate", self.probability),
            "every": whole_number("the period", self.every, 1, 2**62),
            "samples": whole_number("the number of samples", self.samples, 1, MAX_SAMPLES),
            "aggregate": choice("aggregate", self.aggregate, ("mean", "median")),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)


NEVER = Reevaluation(probability=0)
ALWAYS = Reevaluation()


@dataclass(frozen=True, slots=True)
class Parent:
    """What a plain-Python policy `(parent, rng) -> value to store` knows at an iteration's start.

    `stored` is the value that the EA holds for the parent; `evaluate()` buys a fresh noisy one.
    `iteration` counts from 1. `age` counts the iterations since an offspring was last accepted.
    """

    stored: float
    iteration: int
    age: int
    evaluate: Callable[[], float]


Policy = Reevaluation | Callable[[Parent, Rng], float]
Noise = BitOperator | ValueNoise | PosteriorNoise


def is_data(operator: object) -> bool:
    return isinstance(operator, FlipCounts | AsymmetricFlip | ValueNoise | Reevaluation)
