"""The forms that an operator can take. Those that are plain data run on both engines."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, final

from ..core.arrays import Bits, Rng
from ..core.errors import NoisyIOHError
from ..core.limits import MAX_SAMPLES
from ..core.validation import check_call, choice, non_negative, probability, whole_number
from .flips import AsymmetricFlip, FlipCounts

BitOperator = Callable[[Bits, Rng], Bits]

DISTRIBUTIONS = ("gaussian", "cauchy", "uniform")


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
class Operator:
    """A mutation or a prior noise, where `function(x, rng, *arguments)` returns a new string."""

    function: Callable[..., Bits]
    arguments: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        check_call("Operator", self.function, self.arguments)

    def __call__(self, x: Bits, rng: Rng) -> Bits:
        return self.function(x, rng, *self.arguments)


@final
@dataclass(frozen=True)
class PosteriorNoise:
    """Noise on the value, where `function(y, rng, *arguments)` returns the noisy y.

    If it `sees_point`, the call is `function(x, y, rng, *arguments)`.
    """

    function: Callable[..., float]
    sees_point: bool = False
    arguments: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        check_call("PosteriorNoise", self.function, self.arguments)
        if isinstance(self.sees_point, tuple):
            raise NoisyIOHError("write PosteriorNoise(f, arguments=...); sees_point comes second")

    def __call__(self, *given: Any) -> float:
        return self.function(*given, *self.arguments)


def sees_point(noise: object) -> bool:
    return isinstance(noise, PosteriorNoise) and bool(noise.sees_point)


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
    """Say whether the operator is plain data, which both engines run, and not code."""
    return isinstance(operator, FlipCounts | AsymmetricFlip | ValueNoise | Reevaluation)


def samples_of(policy: object) -> int:
    return policy.samples if isinstance(policy, Reevaluation) else 1


def without_renewal(policy: object) -> Reevaluation:
    """Return what is left of a policy where no parent is re-evaluated: its resampling."""
    if isinstance(policy, Reevaluation):
        return Reevaluation(0, 1, policy.samples, policy.aggregate)
    return NEVER
