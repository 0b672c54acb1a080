"""The operators that the theory covers: those of the paper."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import NoisyIOHError, unknown
from ..core.limits import MAX_N
from ..core.validation import probability, whole_number
from ..operators.flips import FlipCounts, independent_rate
from ..specs import expressions
from ..specs.syntax import parse_spec

Operator = str | FlipCounts
# name -> (whether bits flip independently, its parameter, the value if none is given)
_COVERED: dict[str, dict[str, tuple[bool, str | None, str | None]]] = {
    "mutation": {"one-bit": (False, None, "1"), "standard": (True, "chi", "1")},
    "noise": {
        "none": (False, None, "0"),
        "one-bit": (False, "q", None),
        "bitwise": (True, "q", None),
    },
}


class NotCovered(NoisyIOHError):
    """The theory says nothing about this operator."""


@dataclass(frozen=True)
class Flips:
    """`mean` flips on average: each bit independently, or else one bit at most."""

    n: int
    independent: bool
    mean: float

    @property
    def rate(self) -> float:
        return self.mean / self.n

    def log_pattern(self, length: int, counts: int) -> Floats:
        """For k < counts: log P(k given bits of the first `length` flip, and no others of them)."""
        k = np.arange(counts)
        if self.independent:
            logs: Floats = k * np.log(self.rate) + (length - k) * np.log1p(-self.rate)
            return logs
        with np.errstate(divide="ignore"):
            spared = 1 - self.mean * (length / self.n)
            return np.asarray(np.log((k == 0) * spared + (k == 1) * self.rate))


@dataclass(frozen=True)
class Model:
    n: int
    mutation: Flips
    noise: Flips

    @property
    def chi(self) -> float | None:
        return self.mutation.mean if self.mutation.independent else None


def model_of(n: int, mutation: Operator, noise: Operator) -> Model:
    n = whole_number("n", n, 1, MAX_N)
    model = Model(n, _flips("mutation", mutation, n), _flips("noise", noise, n))
    if model.mutation.mean == 0 or (model.mutation.independent and model.mutation.rate == 1):
        raise NoisyIOHError("the theory needs a mutation rate chi/n strictly between 0 and 1")
    return model


def _flips(kind: str, operator: Operator, n: int) -> Flips:
    if isinstance(operator, str):
        independent, mean = _from_spec(kind, operator, n)
    elif (rate := independent_rate(operator, n)) is not None:
        independent, mean = True, rate * n
    elif isinstance(operator, FlipCounts) and len(operator.probabilities) == 2:
        independent, mean = False, float(operator.probabilities[1])
    else:
        raise NotCovered(f"the theory does not cover the {kind} {operator!r}")
    return Flips(n, independent and mean > 0, mean)


def _from_spec(kind: str, text: str, n: int) -> tuple[bool, float]:
    spec, covered = parse_spec(text), _COVERED[kind]
    if spec.name not in covered:
        raise NotCovered(
            f"the theory does not cover the {kind} {spec.name!r}, only {', '.join(covered)}"
        )
    independent, key, default = covered[spec.name]
    for stray in spec.arguments.keys() - {key}:
        raise NoisyIOHError(f"{kind} {text}: {unknown('parameter', stray, filter(None, [key]))}")
    if (expression := spec.arguments.get(key or "", default)) is None:
        raise NoisyIOHError(f"{kind} {text}: it needs a value for {key}")
    mean = expressions.evaluate(expression, n)
    probability(f"{key}/n" if independent else str(key), mean / n if independent else mean)
    return independent, mean
