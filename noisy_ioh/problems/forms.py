"""The forms that a problem can take."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, final

import numpy as np

from ..core.arrays import Bits, Floats
from ..core.blame import blame
from ..core.errors import NoisyIOHError
from ..core.precision import check_held, check_value_held
from ..core.rounding import is_above
from ..core.validation import check_call, fitness_value


@final
class Unitation:
    """A maximised function of the number of ones: `values[u]` for u = 0, ..., n."""

    maximize = True

    def __init__(self, values: Sequence[float] | Floats) -> None:
        for value in values if np.iterable(values) else ():
            check_value_held(value)
        try:
            self.values: Floats = np.array(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise NoisyIOHError(f"Unitation takes a list of n + 1 numbers: {error}") from None
        if self.values.ndim != 1 or len(self.values) < 2:
            raise NoisyIOHError("wrong length: Unitation takes a flat list of n + 1 numbers")
        for ones in np.flatnonzero(~np.isfinite(self.values)):
            value = str(self.values[ones]).replace("nan", "NaN")
            raise NoisyIOHError(f"the value for {ones} ones must be finite, but is {value}")
        self.values += 0.0  # no minus zero
        self.values.flags.writeable = False

    @property
    def optimum(self) -> float:
        return float(self.values.max())

    def __call__(self, x: Bits) -> float:
        return float(self.values[np.count_nonzero(x)])

    def __repr__(self) -> str:
        return f"Unitation({self.values.tolist()})"


@final
@dataclass(frozen=True)
class Objective:
    """Any `function(x, *arguments) -> value`. `optimum` is its best value, if that is known."""

    function: Callable[..., float]
    optimum: float | None = None
    maximize: bool = True
    arguments: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        check_call("Objective", self.function, self.arguments)
        if not isinstance(self.maximize, bool | np.bool_):
            raise NoisyIOHError(f"maximize must be True or False, but is {self.maximize!r}")
        if self.optimum is not None:
            check_held("the optimum", self.optimum)
            if not isinstance(self.optimum, Real) or not math.isfinite(self.optimum):
                raise NoisyIOHError(f"the optimum must be a finite value, but is {self.optimum!r}")
            object.__setattr__(self, "optimum", float(self.optimum))

    def __call__(self, x: Bits) -> float:
        return self.function(x, *self.arguments)


Definition = Unitation | Objective
ZERO = 1e-12  # what may be left of a sum that seems to beat a stated optimum of 0


def beaten(optimum: float, value: float) -> NoisyIOHError:
    return NoisyIOHError(f"its stated optimum {optimum:.13g} is beaten by the value {value:.13g}")


@dataclass(frozen=True)
class GuardedObjective:
    """The function works on a copy, and may neither return NaN nor beat its stated optimum."""

    function: Any
    culprit: str
    optimum: float | None
    sign: float

    def __call__(self, x: Bits, *arguments: Any) -> float:
        try:
            value = self.function(np.array(x, np.int64), *arguments)
            if not isinstance(value, float):
                check_value_held(value)
            value = fitness_value(float(value) if isinstance(value, bool | np.bool_) else value)
            if self.optimum == 0 and 0 < self.sign * value < ZERO:
                return 0.0
            if self.optimum is not None and is_above(self.sign * value, self.sign * self.optimum):
                raise beaten(self.optimum, value)
        except (Exception, SystemExit) as error:
            raise blame(self.culprit, error) from error
        return value
