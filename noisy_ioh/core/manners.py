"""The manner in which a setting's runs are made, and what each older manner did differently.

A setting that has runs keeps its manner, faults included, so that it still grows, replays and
traces. A change to any run needs a new field here, which is true for the released manners.
"""

from dataclasses import dataclass, replace

from .errors import NoisyIOHError


@dataclass(frozen=True)
class Manner:
    number: int
    release: str  # the first one that made runs in this manner
    # Rows hold ioh's raw_y, its optimum is taken as stated, and rounding breaks ties.
    logs_raw_values: bool = False
    # The compiled `select` leaves the points of a user's algorithm in no order.
    selects_unordered: bool = False
    # A frequency of one half is held as 0.
    holds_half_as_zero: bool = False
    # What counts as an optimum of 0 follows the first value, even if that is a penalty.
    takes_first_value_as_typical: bool = False
    # On the Python engine, the stop rule `evaluated` is met only while a point is held.
    evaluated_needs_a_point: bool = False
    # A run succeeds when a random problem draws its stated optimum.
    trusts_random_draws: bool = False
    # What an njit algorithm changed in its arguments went on to the next run. No run repeats that.
    shared_arguments: bool = False
    # The compiled `sample` draws from the run's generator, one byte for each bit.
    samples_by_bytes: bool = False


CURRENT = Manner(3, "0.3.0")
SECOND = Manner(
    2,
    "0.2.0",
    selects_unordered=True,
    holds_half_as_zero=True,
    takes_first_value_as_typical=True,
    evaluated_needs_a_point=True,
    trusts_random_draws=True,
    shared_arguments=True,
    samples_by_bytes=True,
)
FIRST = replace(SECOND, number=1, release="0.1.0", logs_raw_values=True)


def manner_numbered(number: str) -> Manner:
    for manner in (FIRST, SECOND, CURRENT):
        if number == str(manner.number):
            return manner
    raise NoisyIOHError(
        f"a later release made these runs (in manner {number}), so this one can neither add to "
        "them nor replay them; upgrade noisy_ioh"
    )
