"""What the kernels record, and their stop rules. It mirrors the Python engine's referee."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Integers, Rng
from ....jit.kernels import inlined
from ...run_setup import RunSetup
from ..records import BUDGET, CONFIRMED, EVALUATED, moments_of
from ..records import Fields as Run

CHANGES_PER_SLICE = 4096
# The fields that these functions need in a kernel's record.
INTEGERS = [
    *("n", "stop", "max_iterations", "max_evaluations", "counting", "tracing"),
    *("over", "success", "iterations", "evaluations", "true", "last_true", "best_true"),
    *("first_hit", "improvements", "changes", "state", "since", "max_zeros", "traced_true"),
    *("time_equal", "time_greater", "time_less", "checkpoints", "goal"),
]
FLOATS = ["stored", "best_noisy", "traced_stored", "stored_goal"]


class Log(NamedTuple):
    improved_at: Integers
    improved_to: Integers
    changes: Floats
    moments: Integers
    held: Floats


def new_log(setup: RunSetup) -> Log:
    improvements = np.zeros((2, setup.landscape.n + 1), np.int64)
    changes, moments = np.zeros((CHANGES_PER_SLICE + 1, 3)), moments_of(setup.rules)
    return Log(improvements[0], improvements[1], changes, moments, np.zeros(len(moments)))


@inlined
def note_true(run: Run, log: Log, true: int) -> bool:
    """Account for the true value of the point about to be evaluated; say if it is a new best."""
    run.last_true = true
    if run.evaluations and true <= run.best_true:
        return False
    run.best_true = true
    log.improved_at[run.improvements] = run.evaluations + 1
    log.improved_to[run.improvements] = true
    run.improvements += 1
    if true >= run.goal and not run.first_hit:
        run.first_hit = run.evaluations + 1
    return True


@inlined
def note_noisy(run: Run, noisy: float) -> None:
    if run.evaluations == 0 or noisy > run.best_noisy:
        run.best_noisy = noisy
    run.evaluations += 1


@inlined
def close_state(run: Run) -> None:
    spent = run.iterations - run.since
    run.since = run.iterations
    if run.state == 0:
        run.time_equal += spent
    elif run.state > 0:
        run.time_greater += spent
    else:
        run.time_less += spent


@inlined
def note_parent(run: Run, log: Log) -> None:
    if run.iterations and run.true == run.traced_true and run.stored == run.traced_stored:
        return
    while log.moments[run.checkpoints] < run.evaluations:
        log.held[run.checkpoints] = run.traced_true
        run.checkpoints += 1
    run.traced_true, run.traced_stored = run.true, run.stored
    close_state(run)
    run.state = int(run.true > run.stored) - int(run.true < run.stored)
    if run.tracing:
        log.changes[run.changes, 0] = run.iterations
        log.changes[run.changes, 1] = run.true
        log.changes[run.changes, 2] = run.stored
        run.changes += 1


@inlined
def is_done(run: Run) -> bool:
    if run.stop == EVALUATED:
        return bool(run.first_hit > 0)
    if run.true < run.goal or run.stop == BUDGET:
        return False
    return bool(run.stop != CONFIRMED or run.stored >= run.stored_goal)


@inlined
def renews_now(run: Run, rng: Rng) -> bool:
    if run.renew_probability == 0 or (
        run.renew_every > 1 and (run.iterations + 1) % run.renew_every
    ):
        return False
    return bool(run.renew_probability == 1 or rng.random() < run.renew_probability)


@inlined
def is_over(run: Run, renews: bool) -> bool:
    affordable = run.evaluations + run.samples * (1 + renews) <= run.max_evaluations
    return bool(is_done(run) or run.iterations >= run.max_iterations or not affordable)


@inlined
def finish(run: Run) -> None:
    close_state(run)
    run.success = run.true >= run.goal if run.stop == BUDGET else is_done(run)
    run.over = True
