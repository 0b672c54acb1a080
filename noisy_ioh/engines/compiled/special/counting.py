"""The kernel for a function of the number of ones, under FlipCounts. It holds no string.

Prior noise shows one of the function's own values, so only their order matters. The kernel works
with ranks, of which the optimum's is n.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Floats, Integers, Rng
from ....core.rounding import reaches, snapped
from ....jit.kernels import at, inlined, kernel, short_loops
from ...run_setup import RunSetup
from ..aliases import MUTATION_ROW, NOISE_ROW, moved
from ..records import Fields as Run
from ..records import record_type
from ..sampling import operator_fields
from .bookkeeping import (
    CHANGES_PER_SLICE,
    FLOATS,
    INTEGERS,
    Log,
    finish,
    is_over,
    new_log,
    note_noisy,
    note_parent,
    note_true,
    renews_now,
)
from .driver import Driver

_RUN = record_type(
    [*INTEGERS, "ones", "best_ones", "renew_every", "samples", "median"],
    [*FLOATS, "renew_probability"],
)


class Memory(NamedTuple):
    log: Log
    ranks: Integers  # by the number of ones
    moves: Floats


class CountingEngine(Driver):
    def __init__(self, setup: RunSetup, values: Floats, moves: Floats) -> None:
        distinct, ranks = np.unique(list(map(snapped, values.tolist())), return_inverse=True)
        ranks += len(values) - len(distinct)
        self._values, self._ranks = np.zeros(len(values)), ranks
        self._values[ranks] = values
        super().__init__(
            setup, advance, _RUN, operator_fields(setup), Memory(new_log(setup), ranks, moves)
        )

    def goal_of(self, target: float) -> float:
        good = (rank for rank in self._ranks.tolist() if reaches(self._values[rank], target))
        return float(min(good, default=len(self._values)))

    def fitness(self, numbers: Any) -> Any:
        return self._values[np.asarray(numbers, np.int64)]

    def best_string(self, run: dict[str, Any], rng: Rng) -> NDArray[np.uint8]:
        return self.landscape.random_with_ones(run["best_ones"], rng)


@inlined
def _measure(run: Run, memory: Memory, ones: int, rng: Rng) -> int:
    if note_true(run, memory.log, memory.ranks[at(ones)]):
        run.best_ones = ones
    noisy: int = memory.ranks[at(moved(memory.moves, NOISE_ROW, ones, rng))]
    note_noisy(run, noisy)
    return noisy


@kernel
def advance(runs: NDArray[np.void], memory: Memory, steps: int, rng: Rng) -> None:
    short_loops()
    run: Run = runs[0]
    if run.evaluations == 0:
        for _ in range(run.n):
            run.ones += rng.random() < 0.5
        run.true, run.stored = memory.ranks[run.ones], _measure(run, memory, run.ones, rng)
        note_parent(run, memory.log)
    watched = run.tracing or len(memory.log.moments) > 1
    for _ in range(steps):
        renews = renews_now(run, rng)
        if is_over(run, renews):
            finish(run)
            return
        stored = _measure(run, memory, run.ones, rng) if renews else int(run.stored)
        ones = moved(memory.moves, MUTATION_ROW, run.ones, rng)
        value = _measure(run, memory, ones, rng)
        run.ones += (value >= stored) * (ones - run.ones)
        run.true, run.stored = memory.ranks[at(run.ones)], max(value, stored)
        run.iterations += 1
        if watched:
            note_parent(run, memory.log)
            if run.changes >= CHANGES_PER_SLICE:
                return
