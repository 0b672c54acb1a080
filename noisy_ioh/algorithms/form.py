"""The form of an algorithm, and the one object that it talks to."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol, TypeVar, final

import numpy as np

from ..core.arrays import Bits, Floats, Integers, Rng
from ..core.errors import NoisyIOHError
from ..core.limits import MAX_POPULATION
from ..core.validation import whole_number
from .tracks import checked_tracks

Evolve = TypeVar("Evolve", bound=Callable[..., None])

# Both engines refuse these misuses, in the same words.
FORGOTTEN = "no such point: goes_on forgets all points but those that it is given"
UNMEASURED = "a point must be measured before it is selected or renewed"
NOTHING_HELD = "goes_on needs at least one point, or frequencies"
BAD_COUNT = "select needs a count from 1 to the number of points"
BAD_BITS = "point needs n values, each 0 or 1"
BAD_FREQUENCIES = "frequencies must be n numbers from 0 to 1"
BAD_ONES = "random_point needs a whole number of ones from 0 to n"
BAD_FLIPS = "flip needs a whole number of bits from 0 to n"
BAD_CHANCE = "cross needs a probability from 0 to 1"
UNDECLARED = "it tracks a name that is not among its Algorithm's tracks"
NO_MUTATION = "it calls mutate, but its Algorithm has mutates=False"
NO_RENEWAL = "it calls renew, but its Algorithm has renews=False"
NO_BITS = "it calls bits, point, sample or cross, or holds frequencies, but has reads_bits=False"
NO_ITERATION = "it returned without measuring a point and calling goes_on"
NO_START = "the budget of evaluations ran out before it first called goes_on"
NO_VALUE = "a measurement has no value, as its noise or resampling added +inf and -inf"


class Run(Protocol):
    """One run. It owns the points, their values, the budget, the stop rule and the log.

    A point is a whole number that stands for a bit string. Larger values are always better.
    """

    @property
    def n(self) -> int: ...

    @property
    def rng(self) -> Rng: ...

    def random_point(self, ones: int | None = None, /) -> int:
        """A new point, uniformly at random among all strings, or among those with so many ones."""

    def point(self, bits: Bits, /) -> int:
        """A new point with these bits."""

    def sample(self, frequencies: Floats, /) -> int:
        """A new point, whose bits are 1 with these probabilities."""

    def mutate(self, point: int, /) -> int:
        """A new point, by the setting's mutation."""

    def flip(self, point: int, count: int, /) -> int:
        """A new point, with so many distinct, uniformly chosen bits flipped."""

    def cross(self, a: int, b: int, p: float, /) -> int:
        """A new point, which takes each bit from b with probability p, and else from a."""

    def track(self, name: str, value: float, /) -> None:
        """Log this value under one of the algorithm's `tracks`, until the next one is given."""

    def bits(self, point: int, /) -> Bits:
        """A copy of the point's bits."""

    def measure(self, point: int, /) -> float:
        """Evaluate the point under noise, as often as the policy resamples; store the value."""

    def renew(self, point: int, /) -> float:
        """Let the policy act on a held point, and return the value stored for it."""

    def select(self, points: Integers, count: int, /) -> None:
        """Sort the points by their stored values, the best first. The first `count` are chosen.

        Ties go to points made in this iteration, and are otherwise uniform.
        """

    def goes_on(self, held: int | Integers, frequencies: Floats | None = None) -> bool:
        """End the start or an iteration with these points, and forget all others.

        The held solution is the rounded `frequencies`, or else the point that looks best.
        Points may be held unmeasured; if all are, the held solution is the newest.
        """


@final
@dataclass(frozen=True)
class Algorithm:
    """`function(run, *arguments)` performs one run.

    It measures `parents` points at the start, and at least `offspring` in each iteration.
    The flags say whether it calls `mutate`, calls `renew`, and ever sees or sets single bits.
    `tracks` names the values that it logs with `run.track`.
    """

    function: Callable[..., object]
    arguments: tuple[Any, ...] = ()
    _: KW_ONLY
    parents: int = 1
    offspring: int = 1
    mutates: bool = True
    renews: bool = True
    reads_bits: bool = True
    tracks: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not callable(self.function) or not isinstance(self.arguments, tuple):
            raise NoisyIOHError("Algorithm takes a function, and a tuple of its further arguments")
        for name, least in (("parents", 0), ("offspring", 1)):
            count = whole_number(
                f"the number of {name}", getattr(self, name), least, MAX_POPULATION
            )
            object.__setattr__(self, name, count)
        object.__setattr__(self, "tracks", checked_tracks(self.tracks))

    @property
    def is_built_in(self) -> bool:
        return str(getattr(self.function, "__module__", "")).startswith(f"{__package__}.")


def calls(*names: str) -> Callable[[Evolve], Evolve]:
    """Declare what a built-in algorithm calls with its run, be it itself or through a helper.

    The compiled engine prepares just these calls, as numba looks up none in cached code.
    """

    def declare(function: Evolve) -> Evolve:
        vars(function)["calls"] = names
        return function

    return declare


def declared_calls(algorithm: Algorithm) -> tuple[str, ...]:
    """A user's algorithm declares none. It is never cached, so numba looks up each of its calls."""
    return vars(algorithm.function)["calls"] if algorithm.is_built_in else ()


def breed_and_select(run: Run, parents: Integers, offspring: Integers, rivals: Integers) -> None:
    """Fill `offspring` with measured mutations of uniform parents, and select as many as those.

    `rivals` is the array of the offspring, or one that holds the parents and then the offspring.
    Afterwards, it starts with the survivors. The compiled run has a short cut for this.
    """
    mu = len(parents)
    for i in range(len(offspring)):
        offspring[i] = run.mutate(parents[int(run.rng.random() * mu) if mu > 1 else 0])
        run.measure(offspring[i])
    run.select(rivals, mu)


def bits_to_read(run: Run, point: int) -> Bits:
    """Return the bits to code that leaves them as they are. The compiled run makes no copy."""
    return run.bits(point)


def each_bit(n: int) -> Iterable[Any]:
    """Loop over all bits. Python takes them in one slice, and numba one by one."""
    return [slice(n)]


def check_sizes(mu: int, lambda_: int, among_offspring: bool) -> None:
    whole_number("mu", mu, 1, MAX_POPULATION)
    whole_number("lambda", lambda_, 1, MAX_POPULATION)
    if among_offspring and mu > lambda_:
        raise NoisyIOHError(f"mu={mu} survivors cannot be chosen from lambda={lambda_} offspring")


def start_argument(start: int | None, n: int) -> tuple[int, ...]:
    """An EA's last argument is the number of ones in each first point, if that is given."""
    return () if start is None else (whole_number("start", start, 0, n),)


def border_of(n: int) -> float:
    """Frequencies stay this far from 0 and from 1."""
    if n < 2:
        raise NoisyIOHError("the borders 1/n and 1 - 1/n need n of at least 2")
    return 1 / n


def within_borders(frequency: Any, border: float) -> Any:
    return np.minimum(np.maximum(frequency, border), 1 - border)
