"""The operators of the paper, for which its bounds and the chain on the active prefix hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import NoisyIOHError
from ..core.limits import MAX_N
from ..core.validation import whole_number
from ..operators.flips import FlipCounts, independent_rate
from ..plugins.built_in import is_reserved
from ..plugins.recipes import Recipe, resolve
from ..plugins.registry import BUILT_IN_PREFIX, built_in_registry
from ..specs.syntax import parse_spec

Operator = str | FlipCounts


class NotCovered(NoisyIOHError):
    """The theory says nothing about this setting."""


class TooLarge(NoisyIOHError):
    """The chain would take too long."""


def built(kind: str, given: object, n: int) -> Any:
    """Build the part of this kind that a spec names. An object is taken as it is."""
    return recipe_of(kind, given).build(n)


def recipe_of(kind: str, given: object) -> Recipe:
    """Installed plugins are loaded only for a name that they could hold."""
    name = parse_spec(given).name if isinstance(given, str) else ""
    is_ours = is_reserved(kind, name) or name.startswith(BUILT_IN_PREFIX)
    return resolve(kind, given, built_in_registry() if is_ours else None)


def in_range(value: float) -> float:
    if not 0 <= value < 1e290:
        raise NoisyIOHError("the expected runtime is out of numeric range: above 1e290")
    return value


@dataclass(frozen=True)
class Flips:
    """An operator flips `mean` bits on average: each independently, or else one at most."""

    n: int
    independent: bool
    mean: float

    @property
    def rate(self) -> float:
        return self.mean / self.n

    def log_pattern(self, length: int, counts: int) -> Floats:
        """Entry k is log P(k given bits of the first `length` flip, and no others of them)."""
        k = np.arange(counts)
        if self.independent and self.rate == 1:
            return np.where(k == length, 0, -np.inf)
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
    confirming: bool = True  # if not, a run ends as soon as its parent is optimal

    @property
    def chi(self) -> float | None:
        return self.mutation.mean if self.mutation.independent else None


def model_of(n: int, mutation: Operator, noise: Operator) -> Model:
    """Describe the operators as the paper does. Any others raise NotCovered."""
    n = whole_number("n", n, 1, MAX_N)
    model = Model(n, _flips("mutation", mutation, n), _flips("noise", noise, n))
    if model.mutation.mean == 0 or (model.mutation.independent and model.mutation.rate == 1):
        raise NoisyIOHError("the theory needs a mutation rate chi/n strictly between 0 and 1")
    return model


def _flips(kind: str, given: Operator, n: int) -> Flips:
    operator = built(kind, given, n)
    if (rate := independent_rate(operator, n)) is not None:
        return Flips(n, rate > 0, rate * n)
    if isinstance(operator, FlipCounts) and len(operator.probabilities) == 2:
        return Flips(n, False, float(operator.probabilities[1]))
    raise NotCovered(
        f"the theory does not cover this {kind} here, only one-bit and standard mutation under "
        "one-bit and bitwise noise"
    )
