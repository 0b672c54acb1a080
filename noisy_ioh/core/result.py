"""What a run yields."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Result:
    """One run. docs/numbers.md defines each field; None means that it does not apply."""

    success: bool
    evaluations: int
    first_hit: int | None
    best_true: float
    best_noisy: float
    best_x: NDArray[np.uint8] = field(repr=False, compare=False)
    iterations: int | None = None
    final_true: float | None = None
    final_stored: float | None = None
    time_equal: int | None = None
    time_greater: int | None = None
    time_less: int | None = None
    max_prefix_zeros: int | None = None
    final_x: NDArray[np.uint8] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Tracked:
    """An algorithm's own values. Each row has one for each name, or NaN before it was given."""

    names: tuple[str, ...]
    rows: list[list[float]]  # at each improvement, and then at the last evaluation
    at_checkpoints: list[list[float]]


@dataclass(frozen=True)
class Record:
    """A result with what the logs hold besides: each true improvement and the last evaluation."""

    result: Result
    improved_at: list[int]
    improved_to: list[float]
    last_true: float
    best_raw: float | None = None  # ioh's raw_y of the best point, where that is not its fitness
    timed_out: bool = False  # only a replay has a deadline
    checkpoints: dict[int, float] = field(default_factory=dict)  # held fitness by evaluations
    tracked: Tracked | None = None
