"""All that a compiled run holds, and how numba sees it.

Compiled code gets a pointer to the tuple. Handing over the tuple itself would count references to
each of its arrays at every call, which costs more than an evaluation.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from ....core.arrays import Floats, Integers, Rng
from ....jit.internals.pointers import pointer_type
from ....jit.kernels import inlined
from ..records import Fields, record_type

NOBODY, OBJECTIVE, MUTATION, NOISE = range(4)  # whose code is running
POINTS, IMPROVEMENTS, CHANGES = range(1, 4)  # which arrays are too small for this run
FIELDS = record_type(
    [
        # the setting
        *("stop", "max_iterations", "max_evaluations", "offspring", "mutates", "renews"),
        *("reads_bits", "counts_only", "disguised", "users_mutation", "noise_kind"),
        *("multiplicative", "renew_every", "samples", "median", "tracing", "counting"),
        *("sorts", "first_is_typical", "samples_by_bytes", "sees_point", "update", "has_target"),
        # the run so far
        *("iterations", "evaluations", "first_hit", "beaten", "met", "over", "halted", "inside"),
        *("made", "used", "improvements", "changes", "checkpoints", "best_ones", "unvalued"),
        *("state", "since", "max_zeros", "cut_short", "full", "just_confirmed", "tracked_at"),
    ],
    [
        *("sign", "optimum", "goal", "scale", "offset"),
        *("noise_scale", "noise_offset", "renew_probability"),
        *("zero", "best_true", "best_noisy", "last_true", "held_true", "held_stored"),
        *("traced_true", "traced_stored"),
    ],
)
# A point's string is that of its `owner`, with `count` of its flips. `row` is the room for its own.
POINT = record_type(
    ["name", "serial", "born", "place", "due", "awaited", "row", "owner", "count"],
    ["score", "true", "stored", "rank", "lot"],
)
# An offspring that is no point. Its flips are `brood_flips[start:end]`. Noise gives it either a
# `disturbed` score or a draw, `noise`.
BROOD = record_type(["start", "end", "score", "disturbed", "ties_so_far"], ["noise", "stored"])
NOW, AT_EVALUATION, AT_HOLDING = range(3)  # the rows of `tracked`
Bytes = NDArray[np.uint8]


class Over(Exception):
    """It ends a run from within an iteration. The fields say why, as an algorithm may catch it."""


class State(NamedTuple):
    n: int
    rng: Rng
    fields: Fields
    addresses: Integers  # of the steps
    # the problem
    objective: Callable[..., float]
    integers: Integers
    values: Floats
    order: Integers
    mask: Bytes
    seen: Bytes
    fitnesses: Floats  # the fitness of each score; empty where they are equal
    effects: Integers
    chain: Integers
    # the operators
    users_mutation: Callable[..., float]
    users_noise: Callable[..., float]
    mutation_arguments: Floats
    noise_arguments: Floats
    flip_tables: Floats
    move_tables: Floats
    positions: Integers
    disturbed: Bytes
    samples: Floats
    words: NDArray[np.uint64]
    draws: NDArray[np.uint16]  # the same memory
    # the points
    points: NDArray[Any]
    strings: Bytes
    flips: Integers
    slots: Integers  # those in use come first
    brood: NDArray[Any]
    brood_flips: Integers
    ranks: Floats
    single: Integers  # room for one name
    thresholds: Floats  # for rounding frequencies
    solution: Bytes  # the rounded frequencies
    # the log
    best_x: Bytes
    improved_at: Integers
    improved_to: Floats
    changes: Floats
    moments: Integers
    held: Floats
    times: Integers  # in the paper's three states
    track_codes: Integers
    tracked: Floats
    tracked_at_improvements: Floats
    tracked_at_moments: Floats


@inlined
def give_up(run: State, full: int) -> None:
    """End this attempt. The run is repeated with larger arrays."""
    run.fields.full, run.fields.over = full, True
    raise Over


STRING, RNG = types.uint8[::1], types.NumPyRandomGeneratorType("NumPyRandomGeneratorType")
_INTEGERS, _FLOATS = types.int64[::1], types.float64[::1]
OBJECTIVE_SIGNATURE = types.float64(STRING, _INTEGERS, _FLOATS)
# Of (string, new string, value, rng, arguments). An operator uses what it needs of them.
OPERATOR_SIGNATURE = types.float64(STRING, STRING, types.float64, RNG, _FLOATS)
_BY_ANNOTATION = {int: types.int64, Rng: RNG, Integers: _INTEGERS, Floats: _FLOATS, Bytes: STRING}
_BY_NAME = {
    "fields": numba.from_dtype(FIELDS),
    "objective": types.FunctionType(OBJECTIVE_SIGNATURE),
    "users_mutation": types.FunctionType(OPERATOR_SIGNATURE),
    "users_noise": types.FunctionType(OPERATOR_SIGNATURE),
    "flip_tables": types.float64[:, ::1],
    "move_tables": types.float64[:, :, :, ::1],
    "points": numba.from_dtype(POINT)[::1],
    "brood": numba.from_dtype(BROOD)[::1],
    "strings": types.uint8[:, ::1],
    "words": types.uint64[::1],
    "draws": types.uint16[::1],
    **dict.fromkeys(["effects", "flips"], types.int64[:, ::1]),
    **dict.fromkeys(
        ["tracked", "tracked_at_improvements", "tracked_at_moments"], types.float64[:, ::1]
    ),
}
_MEMBERS = {
    name: _BY_NAME[name] if name in _BY_NAME else _BY_ANNOTATION[annotation]
    for name, annotation in State.__annotations__.items()
}
RUN = pointer_type("Run", _MEMBERS)
