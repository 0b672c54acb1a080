"""The kernels' memory. A run rests here between slices of work, which lets Ctrl-C through."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

CONFIRMED, PARENT, EVALUATED = range(3)
FLIP_NOISE, ASYMMETRIC_NOISE, GAUSSIAN_NOISE, CAUCHY_NOISE, UNIFORM_NOISE = range(5)
MUTATION, OFFSPRING_NOISE, PARENT_NOISE = range(3)  # the rows of `flips` and `counts`
CHANGES_PER_SLICE = 4096

_INTEGERS = [
    # the setting
    *("n", "leading_ones", "stop", "max_iterations", "max_evaluations", "noise_kind"),
    *("multiplicative", "renew_every", "samples", "median", "counting", "tracing"),
    # the run so far
    *("over", "success", "iterations", "evaluations", "true", "last_true", "best_true"),
    *("first_hit", "improvements", "changes", "state", "since", "max_zeros", "traced_true"),
    *("time_equal", "time_greater", "time_less"),
    # the plain kernel's count of 0-bits, for asymmetric noise
    "zero_bits",
    # the skipping kernel's string, and its current stretch of quiet iterations
    *("head", "head_zeros", "frontier", "clock", "quiet", "cut"),
]
_FLOATS = [
    *("noise_scale", "noise_offset", "renew_probability", "stored", "best_noisy", "traced_stored"),
    *("mutation_rate", "noise_rate", "mutation_hazard", "noise_hazard", "log_memory"),
]
RUN = np.dtype([(name, np.int64) for name in _INTEGERS] + [(name, float) for name in _FLOATS])
Run = Any  # one record of type RUN, whose fields numba exposes as attributes
Integers = NDArray[np.int64]


class Memory(NamedTuple):
    x: NDArray[np.uint8]  # as the function sees it, without the instance's disguise
    best_x: NDArray[np.uint8]
    flips: Integers
    counts: Integers
    improved_at: Integers
    improved_to: Integers
    changes: NDArray[np.float64]
    tables: NDArray[np.float64]  # probabilities, laid out by each kernel
    # the plain kernel's
    samples: NDArray[np.float64]
    positions: Integers
    mask: Integers
    grouped: Integers
    place: Integers
    # the skipping kernel's
    stamp: Integers
    zeros: Integers


def allocate(n: int, samples: int, tables: NDArray[np.float64], mask: Integers) -> Memory:
    def integers(*shape: int) -> Integers:
        return np.zeros(shape, np.int64)

    return Memory(
        x=np.zeros(n, np.uint8),
        best_x=np.zeros(n, np.uint8),
        flips=integers(3, n + 1),
        counts=integers(3),
        improved_at=integers(n + 1),
        improved_to=integers(n + 1),
        changes=np.zeros((CHANGES_PER_SLICE + 1, 3)),
        tables=tables,
        samples=np.zeros(samples),
        positions=integers(n),
        mask=mask,
        grouped=integers(n),
        place=integers(n),
        stamp=integers(n),
        zeros=integers(n),
    )
