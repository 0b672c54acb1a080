"""From a setting's parts to the compiled functions and the arrays of its runs."""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ....algorithms.form import Algorithm, declared_calls
from ....algorithms.tracks import name_code
from ....core.blame import blamed
from ....core.errors import NoisyIOHError
from ....core.rounding import nearly_equal
from ....core.streams import stream
from ....jit.kernels import kernel, specialised
from ....operators.flips import FlipCounts
from ....operators.forms import is_data, is_posterior, sees_point
from ....plugins.compiling import guard_of, is_distorted
from ....problems.forms import Objective, Unitation
from ....problems.landscape import pbo_problem
from ....problems.pbo_tables import Tables, pbo_tables, tables
from ....rules import STOP_RULES
from ...arguments import fresh_arguments
from ...run_setup import RunSetup
from ...states import has_states
from ..aliases import NO_MOVES, move_tables
from ..records import Scalars, moments_of
from ..sampling import FLIP_NOISE, USER_POSTERIOR_NOISE, flip_tables, operator_fields
from . import adapters
from .brood import best_of_brood, brood_room
from .calls import require_calls
from .functions import compiled_function
from .holding import hold, hold_one
from .making import round_frequencies, sample_by_bytes
from .measuring import breed_at_once, resample
from .referee import note_improvement, watch
from .selection import select, sort
from .state import BROOD, FIELDS, POINT, RUN, State
from .steps import ADDRESSES, require
from .storage import packed
from .updates import NO_UPDATE, updates_of
from .values import score_after, score_of
from .variation import disturbed_value

_NO_FLIPS = FlipCounts({0: 1})
_MOST_LISTED_FLIPS = 16


def compiled_part(part: Any, culprit: str) -> Any:
    """Compile a user's njit algorithm, objective or operator, in the form that the run calls."""
    code = guard_of(part).function
    with blamed(culprit):
        if isinstance(part, Algorithm):
            code.compile(RUN, *fresh_arguments(part))
            return code.checked
        if isinstance(part, Objective):
            return adapters.objective(code, part.arguments)
        if is_posterior(part):
            return adapters.value_operator(code, part.arguments, sees_point(part))
        return adapters.bit_operator(code, part.arguments)


def entry_point(setup: RunSetup) -> Any:
    """`entry(state, *arguments)` performs a run."""
    algorithm = setup.algorithm
    if algorithm.is_built_in:
        return specialised(_built_in(algorithm.function), RUN, *algorithm.arguments)
    return specialised(compiled_part(algorithm, setup.culprit), RUN, *fresh_arguments(algorithm))


@cache
def _built_in(function: Any) -> Any:
    return kernel(function, releases=True)


def _operator(operator: Any) -> Any:
    if operator is None or is_data(operator):
        return adapters.no_operator
    return compiled_part(operator, guard_of(operator).culprit)


def _objective(setup: RunSetup) -> tuple[Any, Tables]:
    definition, landscape = setup.definition, setup.landscape
    if is_distorted(definition):
        own = guard_of(definition).function
        return compiled_function("distorted"), tables("distorted", own.keys, own.shape)
    if isinstance(definition, Objective):
        function = compiled_part(definition, guard_of(definition).culprit)
        stated = [math.nan if definition.optimum is None else definition.optimum, landscape.sign, 0]
        values = packed(stated, definition.arguments)
        return function, Tables("", np.zeros(landscape.n, np.int64), values)
    if isinstance(definition, Unitation):
        found = tables("counted", values=definition.values)
    else:
        found = _verified(landscape.name, landscape.n)
    return compiled_function(found.function), found


@lru_cache(maxsize=256)
def _verified(name: str, n: int) -> Tables:
    """Return a problem's tables after a comparison with ioh, which may one day define it anew."""
    found, problem, rng = pbo_tables(name, n), pbo_problem(name, 1, n), stream(0, "verify")
    for share in (0.1, 0.5, 0.9, 1 - 1 / n, 1):
        x = (rng.random(n) < share).astype(np.uint8)
        ours = compiled_function(found.function)(x, found.integers, found.values)
        if not (nearly_equal(ours, theirs := problem(x.tolist())) or abs(ours - theirs) < 1e-12):
            raise NoisyIOHError(
                f"the compiled {name} differs from the installed ioh's; use --engine python"
            )
    return found


def load(setup: RunSetup) -> tuple[Scalars, State]:
    """Compile what the setting needs, and allocate the state of its runs."""
    landscape, algorithm, n = setup.landscape, setup.algorithm, setup.landscape.n
    objective, found = _objective(setup)
    mutation = setup.mutation or _NO_FLIPS
    noise = _NO_FLIPS if is_posterior(setup.noise) else setup.noise
    # A function of the number of ones, under operators that treat all bits alike, needs no string.
    symmetric = isinstance(mutation, FlipCounts) and isinstance(noise, FlipCounts)
    symmetric &= not sees_point(setup.noise)
    counts_only = symmetric and found.function == "counted" and not algorithm.reads_bits
    order, mask = landscape.disguise
    updates, values, fitnesses = updates_of(found, order, mask), found.values, np.zeros(0)
    if found.function in ("counted", "leading"):  # then the function gives the count itself
        values, fitnesses = np.arange(len(values), dtype=float), values
    optimum = math.nan if landscape.optimum is None else landscape.optimum
    target = setup.rules.target
    scalars = Scalars(
        FIELDS,
        **operator_fields(setup),
        stop=STOP_RULES.index(setup.rules.stop),
        max_iterations=setup.rules.max_iterations,
        max_evaluations=setup.rules.max_evaluations,
        offspring=algorithm.offspring,
        mutates=algorithm.mutates,
        renews=algorithm.renews,
        reads_bits=algorithm.reads_bits,
        counts_only=counts_only,
        disguised=bool(mask.any() or np.any(order != np.arange(n))),
        users_mutation=not isinstance(mutation, FlipCounts),
        counting=has_states(setup),
        # The built-in algorithms need no order, and choosing is faster than sorting.
        sorts=not (algorithm.is_built_in or setup.rules.manner.selects_unordered),
        first_is_typical=setup.rules.manner.takes_first_value_as_typical,
        samples_by_bytes=setup.rules.manner.samples_by_bytes,
        sees_point=sees_point(setup.noise),
        update=updates.kind,
        has_target=target is not None,
        iterations=-1,
        sign=landscape.sign,
        optimum=optimum,
        goal=optimum if target is None else target,
        scale=landscape.scale,
        offset=landscape.offset,
        best_noisy=-math.inf,
        **dict.fromkeys(["zero", "held_true", "held_stored", "traced_true"], math.nan),
    )
    _require_steps(scalars.initial[0], algorithm, noise)
    room = 0
    if "breed_and_select" in declared_calls(algorithm):
        room = brood_room(setup, counts_only) if updates.kind != NO_UPDATE else 0
        require(*[best_of_brood] if room else [breed_at_once, score_after, select])
    moments, tracks = moments_of(setup.rules), algorithm.tracks
    words = np.zeros(n // 4 + 1, np.uint64)
    state = State(
        n=n,
        rng=stream(0),
        fields=scalars.array[0],
        addresses=ADDRESSES,
        single=np.zeros(1, np.int64),
        objective=objective,
        integers=found.integers,
        values=values,
        order=order,
        mask=mask.astype(np.uint8),
        seen=np.zeros(n, np.uint8),
        fitnesses=fitnesses,
        effects=updates.effects,
        chain=updates.chain,
        users_mutation=_operator(setup.mutation),
        users_noise=_operator(setup.noise),
        mutation_arguments=packed([], getattr(setup.mutation, "arguments", ())),
        noise_arguments=packed([], getattr(setup.noise, "arguments", ())),
        flip_tables=flip_tables(mutation, noise),
        move_tables=move_tables(n, mutation, noise) if counts_only else NO_MOVES,
        positions=np.arange(n),
        disturbed=np.zeros(n, np.uint8),
        samples=np.zeros(setup.policy.samples),
        words=words,
        draws=words.view(np.uint16),
        **point_arrays(algorithm.parents + algorithm.offspring + 1, 0 if counts_only else n),
        brood=np.zeros(algorithm.offspring if room else 0, BROOD),
        brood_flips=np.zeros(room, np.int64),
        thresholds=np.zeros(n),
        solution=np.zeros(n, np.uint8),
        best_x=np.zeros(n, np.uint8),
        **improvement_arrays(n + 1, len(tracks)),
        changes=np.zeros(3 * 1024),
        moments=moments,
        held=np.zeros(len(moments)),
        times=np.zeros(3, np.int64),
        track_codes=np.array(list(map(name_code, tracks)), np.int64),
        tracked=np.zeros((3, len(tracks))),
        tracked_at_moments=np.zeros((len(moments), len(tracks))),
    )
    return scalars, state


def _require_steps(fields: Any, algorithm: Algorithm, noise: object) -> None:
    """Compile the steps that the run's calls take in this setting."""
    require_calls(declared_calls(algorithm))
    require(score_of, note_improvement)
    has_flips = isinstance(noise, FlipCounts) and len(noise.probabilities) > 1
    holds_one = algorithm.mutates and algorithm.parents == 1  # a user's may hold any number
    for step, is_taken in {
        hold_one: holds_one or not algorithm.is_built_in,
        hold: not (holds_one and algorithm.is_built_in),
        score_after: has_flips and not fields["counts_only"],
        disturbed_value: FLIP_NOISE < fields["noise_kind"] <= USER_POSTERIOR_NOISE,
        resample: fields["samples"] > 1,
        sort: fields["sorts"],
        watch: fields["counting"],
        round_frequencies: fields["reads_bits"],
        sample_by_bytes: fields["samples_by_bytes"] and fields["reads_bits"],
    }.items():
        if is_taken:
            require(step)


def point_arrays(count: int, length: int) -> dict[str, Any]:
    return {
        "points": np.zeros(count, POINT),
        "strings": np.zeros((count, length), np.uint8),
        "flips": np.zeros((count, _MOST_LISTED_FLIPS if length else 0), np.int64),
        "slots": np.arange(count),
        "ranks": np.zeros(count),
    }


def improvement_arrays(count: int, tracks: int) -> dict[str, Any]:
    return {
        "improved_at": np.zeros(count, np.int64),
        "improved_to": np.zeros(count),
        "tracked_at_improvements": np.zeros((count, tracks)),
    }
