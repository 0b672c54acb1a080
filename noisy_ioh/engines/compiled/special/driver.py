"""Calling a kernel in slices of work, which lets Ctrl-C through, and reading its result."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Rng
from ....core.result import Record, Result
from ....core.rounding import ROUNDING
from ....jit.kernels import specialised
from ....operators.flips import FlipCounts
from ....rules import STOP_RULES
from ...run_setup import RunSetup
from ...states import STATE_FIELDS, Changes, has_states
from ..records import Scalars, checkpoints_of

_WORK_PER_SLICE = 2**19  # in flips and evaluations: some hundredths of a second


class Driver:
    """It runs one setting any number of times."""

    def __init__(
        self,
        setup: RunSetup,
        kernel: Callable[..., None],
        record_type: np.dtype[Any],
        fields: dict[str, float],
        memory: Any,
    ) -> None:
        shared: dict[str, float] = {
            "n": setup.landscape.n,
            "stop": STOP_RULES.index(setup.rules.stop),
            "max_iterations": setup.rules.max_iterations,
            "max_evaluations": setup.rules.max_evaluations,
            "counting": has_states(setup),
        }
        n, target = setup.landscape.n, setup.rules.target
        goal = n if target is None else self.goal_of(target)
        shared |= {"goal": min(max(math.ceil(goal), 0), n + 1), "stored_goal": goal}
        self.scalars, self.memory = Scalars(record_type, **(shared | fields)), memory
        self.landscape, self._rules, self._kernel = setup.landscape, setup.rules, kernel
        self._advance: Callable[..., None] | None = None
        work = _work(setup.mutation) + 2 * setup.policy.samples * _work(setup.noise)
        self._steps = math.ceil(_WORK_PER_SLICE / work)

    def streams(self, rng: Rng, tracing: bool) -> list[Rng]:
        return [rng]

    def goal_of(self, target: float) -> float:
        """Return the least of the kernel's numbers that reaches the target."""
        return float(min(max(target - ROUNDING * abs(target), -1e18), 1e18))

    def fitness(self, numbers: Any) -> Any:
        """Return the fitness values that the kernel's numbers stand for."""
        return np.asarray(numbers, float)

    def best_string(self, run: dict[str, Any], rng: Rng) -> NDArray[np.uint8]:
        return self.landscape.disguised(self.memory.best_x)

    def run(
        self, rng: Rng, changes: Changes | None = None, deadline: float | None = None
    ) -> Record:
        self.scalars.restart()
        run = self.scalars.array[0]
        run["tracing"] = tracing = changes is not None
        arguments = [self.scalars.array, self.memory, self._steps, *self.streams(rng, tracing)]
        if self._advance is None:  # finding the arguments' types takes as long as a short run
            self._advance = specialised(self._kernel, *arguments)
        while not run["over"]:
            self._advance(*arguments)
            if changes is not None:
                rows = self.memory.log.changes[: run["changes"]]
                rows[:, 1:] = self.fitness(rows[:, 1:])
                changes.extend(rows.ravel().tolist())
                run["changes"] = 0
            if deadline is not None and time.monotonic() > deadline:
                break
        return self._record(self.scalars.as_dict(), rng)

    def _record(self, run: dict[str, Any], rng: Rng) -> Record:
        names = "best_true", "best_noisy", "true", "stored", "last_true"
        best, best_noisy, true, stored, last = self.fitness([run[name] for name in names]).tolist()
        states = {name: run[name] for name in STATE_FIELDS} | {"max_prefix_zeros": run["max_zeros"]}
        result = Result(
            success=bool(run["success"]),
            iterations=run["iterations"],
            evaluations=run["evaluations"],
            first_hit=run["first_hit"] or None,
            best_true=best,
            best_noisy=best_noisy,
            best_x=self.best_string(run, rng),
            final_true=true,
            final_stored=stored,
            **(states if run["counting"] else {}),
        )
        log, rows = self.memory.log, run["improvements"]
        improved = log.improved_at[:rows].tolist(), self.fitness(log.improved_to[:rows]).tolist()
        held = checkpoints_of(self._rules, self.fitness(log.held[: run["checkpoints"]]), true)
        return Record(result, *improved, last, timed_out=not run["over"], checkpoints=held)


def _work(operator: object) -> float:
    if not isinstance(operator, FlipCounts):
        return 1
    return 1 + float(operator.probabilities @ np.arange(len(operator.probabilities)))
