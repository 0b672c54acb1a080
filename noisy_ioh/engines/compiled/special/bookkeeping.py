"""What both kernels record, and their stop rules. It mirrors the Python engine's referee."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.jit import inlined
from ....rules import STOP_RULES
from ..records import Fields as Run

CONFIRMED, EVALUATED = STOP_RULES.index("confirmed"), STOP_RULES.index("evaluated")
CHANGES_PER_SLICE = 4096
# The fields that these functions need in a kernel's record.
INTEGERS = [
    *("n", "stop", "max_iterations", "max_evaluations", "counting", "tracing"),
    *("over", "success", "iterations", "evaluations", "true", "last_true", "best_true"),
    *("first_hit", "improvements", "changes", "state", "since", "max_zeros", "traced_true"),
    *("time_equal", "time_greater", "time_less"),
]
FLOATS = ["stored", "best_noisy", "traced_stored"]


class Log(NamedTuple):
    improved_at: Integers
    improved_to: Integers
    changes: Floats


def new_log(n: int) -> Log:
    improvements = np.zeros((2, n + 1), np.int64)
    return Log(improvements[0], improvements[1], np.zeros((CHANGES_PER_SLICE + 1, 3)))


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
    if true == run.n:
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
    return bool(run.true == run.n and (run.stop != CONFIRMED or run.stored == run.n))


@inlined
def finish(run: Run) -> None:
    close_state(run)
    run.success = is_done(run)
    run.over = True
