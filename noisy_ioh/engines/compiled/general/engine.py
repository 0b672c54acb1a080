"""Performing a compiled run, and reading its result.

The algorithm owns its loop and cannot return in between. So it runs in a thread of its own, and
this one stays free to answer Ctrl-C and a deadline by setting `halted`. Where an array proves too
small, the run is repeated from the same random state with a larger one.
"""

import math
import queue
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from ....algorithms.form import NO_ITERATION, NO_START
from ....core.arrays import Rng
from ....core.blame import blame
from ....core.errors import NoisyIOHError
from ....core.limits import MAX_POPULATION, MAX_POPULATION_BITS
from ....core.result import Record, Result, Tracked
from ....jit.kernels import seed_numba, specialised
from ....jit.user_code import Jitted
from ....plugins.compiling import guard_of, is_users_code
from ....problems.forms import beaten
from ....rules import most_evaluations
from ...arguments import fresh_arguments
from ...run_setup import RunSetup
from ...states import STATE_FIELDS, Changes
from ..records import checkpoints_of
from . import adapters, loading
from .holding import final_solution
from .referee import watch
from .state import (
    AT_EVALUATION,
    AT_HOLDING,
    CHANGES,
    IMPROVEMENTS,
    MUTATION,
    NOISE,
    NOW,
    OBJECTIVE,
    RUN,
    Over,
)
from .steps import require
from .storage import Pinned

_BRIEF_WORK = 3e7  # evaluations times n: over too soon to be worth a thread


@cache
def _final_solution() -> Any:
    return specialised(final_solution, RUN)


class GeneralEngine:
    """It runs one setting any number of times."""

    def __init__(self, setup: RunSetup) -> None:
        self._setup = setup
        self._scalars, self._state = loading.load(setup)
        self._pinned = Pinned(self._state)
        self._entry = loading.entry_point(setup)
        used = setup.algorithm, setup.definition, setup.mutation, setup.noise
        self._has_users_code = any(map(is_users_code, used))
        work = most_evaluations(setup.rules, setup.algorithm, setup.policy) * setup.landscape.n
        self._is_brief = work <= _BRIEF_WORK and not self._has_users_code

    def run(
        self, rng: Rng, changes: Changes | None = None, deadline: float | None = None
    ) -> Record:
        """It draws from a copy of `rng`, so that the state is pinned only once."""
        own, start = self._state.rng.bit_generator, rng.bit_generator.state
        if changes is not None:
            require(watch)
        if self._setup.algorithm.reads_bits:
            self._state.thresholds[:] = self._setup.rounding_thresholds(rng)
        while True:
            own.state = start
            error = self._attempt(changes is not None, deadline)
            if not (run := self._scalars.as_dict())["full"]:
                break
            self._enlarge(run["full"])
            self._pinned = Pinned(self._state)
        timed_out = bool(run["cut_short"] and run["halted"])
        if error is not None and not isinstance(error, Over):
            raise self._blamed(error, run["inside"]) from error
        if not timed_out and not (run["evaluations"] and run["iterations"] >= 0):
            raise self._blamed(NoisyIOHError(NO_START if run["cut_short"] else NO_ITERATION), 0)
        if changes is not None:
            changes.extend(self._state.changes[: 3 * run["changes"]].tolist())
        record = self._record(run, timed_out)
        rng.bit_generator.state = own.state
        return record

    def _attempt(self, tracing: bool, deadline: float | None) -> Exception | None:
        state = self._state
        self._scalars.restart()
        state.fields["tracing"], state.times[:] = tracing, 0
        state.positions[:], state.slots[:] = np.arange(state.n), np.arange(len(state.slots))
        state.points["name"], state.points["row"], state.tracked[:] = -1, state.slots, math.nan
        if self._is_brief:
            return self._perform()
        outcome: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()
        try:
            threading.Thread(target=lambda: outcome.put(self._perform()), daemon=True).start()
            while True:
                with suppress(queue.Empty):
                    return outcome.get(timeout=0.02)
                state.fields["halted"] = deadline is not None and time.monotonic() > deadline
        except BaseException:
            state.fields["halted"] = True
            raise

    def _perform(self) -> Exception | None:
        try:
            if self._has_users_code:
                seed_numba(int(self._state.rng.integers(2**31)))
            self._entry(self._pinned.run, *fresh_arguments(self._setup.algorithm))
        except Exception as error:
            return error
        return None

    def _enlarge(self, what: int) -> None:
        state = self._state
        if what == IMPROVEMENTS:
            arrays = loading.improvement_arrays(4 * len(state.improved_at), len(state.track_codes))
            self._state = state._replace(**arrays)
        elif what == CHANGES:
            Changes.check(len(state.changes) // 3, state.changes[-3])
            self._state = state._replace(changes=np.zeros(4 * len(state.changes)))
        elif len(state.slots) > min(2 * MAX_POPULATION, MAX_POPULATION_BITS // state.n):
            raise NoisyIOHError(
                f"{self._setup.culprit} makes over {len(state.slots):,} points without calling "
                "goes_on, which is past the limit for a population"
            )
        else:
            arrays = loading.point_arrays(2 * len(state.slots), state.strings.shape[1])
            self._state = state._replace(**arrays)

    def _blamed(self, error: BaseException, inside: int) -> NoisyIOHError:
        setup = self._setup
        if isinstance(error, adapters.Beaten):
            error = beaten(*self._state.values[:3:2])
        code, culprit = setup.algorithm.function, setup.culprit
        running = {OBJECTIVE: setup.definition, MUTATION: setup.mutation, NOISE: setup.noise}
        if is_users_code(running.get(inside)):
            guard = guard_of(running[inside])
            code, culprit = guard.function, guard.culprit
        place = f" ({code.place})" if isinstance(code, Jitted) else ""
        return NoisyIOHError(f"{blame(culprit, error)}{place}")

    def _record(self, run: dict[str, Any], timed_out: bool) -> Record:
        state, rules, held = self._state, self._setup.rules, run["held_true"]
        success = run["met"] and not run["beaten"]
        if run["unvalued"] or run["zero"] > 0 or rules.stop == "budget":
            try:
                held, is_optimal = _final_solution()(self._pinned.run)
            except Exception as error:
                raise self._blamed(error, OBJECTIVE) from error
        if rules.stop == "budget":
            success = is_optimal
        elif rules.stop == "evaluated":
            success = run["first_hit"]
        state.times[run["state"]] += run["iterations"] - run["since"]
        states = dict(zip(STATE_FIELDS, state.times.tolist(), strict=True))
        result = Result(
            success=bool(success),
            iterations=run["iterations"],
            evaluations=run["evaluations"],
            first_hit=run["first_hit"] or None,
            best_true=run["best_true"],
            best_noisy=run["sign"] * run["best_noisy"],
            best_x=self._best_string(run),
            final_true=held,
            final_stored=None if math.isnan(run["held_stored"]) else run["held_stored"],
            **(states | {"max_prefix_zeros": run["max_zeros"]} if run["counting"] else {}),
        )
        rows = run["improvements"]
        return Record(
            result,
            state.improved_at[:rows].tolist(),
            state.improved_to[:rows].tolist(),
            run["last_true"],
            timed_out=timed_out,
            checkpoints=checkpoints_of(rules, state.held[: run["checkpoints"]], held),
            tracked=self._tracked(run),
        )

    def _tracked(self, run: dict[str, Any]) -> Tracked | None:
        state, names = self._state, self._setup.algorithm.tracks
        if not names:
            return None
        last = state.tracked[AT_EVALUATION if run["tracked_at"] == run["evaluations"] else NOW]
        rows = [*state.tracked_at_improvements[: run["improvements"]].tolist(), last.tolist()]
        state.tracked_at_moments[run["checkpoints"] :] = state.tracked[AT_HOLDING]
        return Tracked(names, rows, state.tracked_at_moments[:-1].tolist())

    def _best_string(self, run: dict[str, Any]) -> Any:
        if not run["counts_only"]:
            return self._state.best_x.copy()
        return self._setup.landscape.random_with_ones(run["best_ones"], self._state.rng)
