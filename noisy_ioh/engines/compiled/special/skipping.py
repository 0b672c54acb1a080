"""The kernel that jumps over quiet LeadingOnes iterations (see quiet.py), exactly.

While iterations are quiet the odds stay the same, so the wait for an eventful one is geometric,
and the number of acceptances on the way is binomial. If the budget ends during a wait, the last
iteration is drawn as a quiet one and performed, for the values that the log's last row needs.
The draws up to that wait do not depend on the budget, so a larger budget continues the same run.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Rng
from ....jit.kernels import inlined, kernel, short_loops
from ....operators.flips import independent_rate
from ....operators.forms import ALWAYS, NEVER
from ...run_setup import RunSetup
from ..records import Fields as Run
from .bookkeeping import CHANGES_PER_SLICE, finish, is_done, note_noisy, note_parent, note_true
from .driver import Driver
from .flip_lists import draw_freely
from .lazy_string import keep_as_best, leading_ones, move_head, toggle
from .quiet import (
    ACCEPTANCE,
    BUSY,
    RENEWING,
    STUCK,
    draw_eventful,
    draw_quiet,
    hazard_of,
    regime_of,
    rows_of,
    tables,
)
from .skipping_state import MUTATION, OFFSPRING_NOISE, PARENT_NOISE, RUN, Memory, allocate


def skippable_rates(setup: RunSetup) -> tuple[float, float] | None:
    """Return the rates per bit of mutation and noise, if this kernel applies."""
    n = setup.landscape.n
    p, w = independent_rate(setup.mutation, n), independent_rate(setup.noise, n)
    covered = setup.landscape.name == "LeadingOnes" and setup.policy in (NEVER, ALWAYS)
    # At higher rates hardly an iteration is quiet, and drawing by rejection would crawl.
    return (
        (p, w) if covered and p and w is not None and max(p, w) < 0.5 and p * w * n <= 1 else None
    )


class SkippingEngine(Driver):
    def __init__(self, setup: RunSetup, p: float, w: float) -> None:
        n, rules, renewing = setup.landscape.n, setup.rules, setup.policy == ALWAYS
        affordable = (rules.max_evaluations - 1) // (1 + renewing)
        fields: dict[str, float] = {
            "renewing": renewing,
            "mutation_rate": p,
            "noise_rate": w,
            "mutation_hazard": -math.log1p(-p),
            "noise_hazard": -math.log1p(-w),
            "log_memory": math.log1p(-2 * p),
            "max_iterations": min(rules.max_iterations, affordable),
        }
        super().__init__(setup, advance, RUN, fields, allocate(setup, tables(n, p, w, renewing)))

    def streams(self, rng: Rng, tracing: bool) -> list[Rng]:
        return [rng, rng.spawn(1)[0] if tracing else rng]

    def best_string(self, run: dict[str, Any], rng: Rng) -> NDArray[np.uint8]:
        self.memory.best_x[: run["best_true"]] = 1
        return super().best_string(run, rng)


@inlined
def _noisy_value(run: Run, memory: Memory, row: int, rng: Rng) -> int:
    toggle(memory, row)
    value = leading_ones(run, memory, rng)
    toggle(memory, row)
    return value


@inlined
def _perform(run: Run, memory: Memory, rng: Rng) -> None:
    """Perform one iteration, or the start, with the flips that have been drawn."""
    starting = run.evaluations == 0
    if run.renewing and not starting:
        run.stored = _noisy_value(run, memory, PARENT_NOISE, rng)
        note_noisy(run, run.stored)
    toggle(memory, MUTATION)
    true = leading_ones(run, memory, rng)
    if note_true(run, memory.log, true):
        keep_as_best(run, memory, true, rng)
    value = _noisy_value(run, memory, OFFSPRING_NOISE, rng)
    note_noisy(run, value)
    run.iterations += not starting
    if starting or value >= run.stored:
        run.true, run.stored = true, value
        move_head(run, memory, min(run.n, 1 + (true if run.renewing else value)))
        if run.counting:
            past_prefix = value < run.n and memory.x[value] == 0
            run.max_zeros = max(run.max_zeros, run.head_zeros - past_prefix)
    else:
        toggle(memory, MUTATION)
    note_parent(run, memory.log)


@inlined
def _plan_wait(run: Run, memory: Memory, regime: int, rng: Rng) -> None:
    run.quiet = 0
    if regime == BUSY:
        return
    left = run.max_iterations - run.iterations
    hazard, draw = hazard_of(run, memory, regime), rng.standard_exponential()
    run.cut = draw >= hazard * left
    run.quiet = left - 1 if run.cut else min(int(draw / hazard), left - 1)
    if regime != STUCK and run.frontier > run.head:
        run.clock += rng.binomial(run.quiet, memory.tables[ACCEPTANCE, run.true])


@inlined
def _wait(run: Run, iterations: int) -> None:
    run.iterations += iterations
    run.evaluations += iterations * (rows_of(run) - 1)
    run.quiet -= iterations


@inlined
def _illustrate_wait(run: Run, memory: Memory, rng: Rng) -> None:
    """A trace wants the stored value of quiet iterations too, though nothing else reads it."""
    draw_quiet(run, memory, RENEWING, rng)
    run.stored = _noisy_value(run, memory, PARENT_NOISE, rng)
    toggle(memory, MUTATION)
    run.stored = max(run.stored, _noisy_value(run, memory, OFFSPRING_NOISE, rng))
    toggle(memory, MUTATION)
    _wait(run, 1)
    note_parent(run, memory.log)


@inlined
def _start(run: Run, memory: Memory, rng: Rng) -> None:
    for position in range(run.n):
        pair = int(4 * rng.random())
        memory.x[position], memory.best_x[position] = pair & 1, pair >> 1
    draw_freely(run, memory, 2, rng)
    memory.counts[MUTATION] = memory.counts[PARENT_NOISE] = 0


@kernel
def advance(runs: NDArray[np.void], memory: Memory, steps: int, rng: Rng, trace_rng: Rng) -> None:
    short_loops()
    run: Run = runs[0]
    for _ in range(steps):
        if run.evaluations == 0:
            _start(run, memory, rng)
        elif is_done(run) or run.iterations >= run.max_iterations:
            finish(run)
            return
        else:
            regime = regime_of(run)
            if run.quiet < 0:
                _plan_wait(run, memory, regime, rng)
            while run.tracing and regime == RENEWING and run.quiet:
                _illustrate_wait(run, memory, trace_rng)
                if run.changes >= CHANGES_PER_SLICE or run.iterations % steps == 0:
                    return
            _wait(run, run.quiet)
            if run.cut:
                draw_quiet(run, memory, regime, rng)
            else:
                draw_eventful(run, memory, regime, rng)
        _perform(run, memory, rng)
        run.quiet = -1
        if run.changes >= CHANGES_PER_SLICE:
            return
