"""The form of an algorithm, and the one object that it talks to."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol, final

from ..core.arrays import Rng


class Run(Protocol):
    """One run. It owns the points, their values, the budget, the stop rule and the log.

    A point is a whole number that stands for a bit string. Larger values are always better.
    """

    @property
    def n(self) -> int: ...

    @property
    def rng(self) -> Rng: ...

    def random_point(self) -> int:
        """A new point, uniformly at random."""

    def mutate(self, point: int) -> int:
        """A new point, by the setting's mutation."""

    def measure(self, point: int) -> float:
        """Evaluate the point under noise, as often as the policy resamples; store the value."""

    def renew(self, point: int) -> float:
        """Let the policy act on a held point, and return the value stored for it."""

    def goes_on(self, held: Any) -> bool:
        """End the start or an iteration with this point, or array of points; forget all others."""


@final
@dataclass(frozen=True)
class Algorithm:
    """`function(run, *arguments)` performs one run.

    It measures `parents` points at the start, and at least `offspring` in each iteration.
    """

    function: Callable[..., object]
    arguments: tuple[Any, ...] = ()
    _: KW_ONLY
    parents: int = 1
    offspring: int = 1
