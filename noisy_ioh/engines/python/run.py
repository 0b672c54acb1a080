"""The run that an interpreted algorithm talks to. `algorithms.form.Run` describes its calls."""

import math
import statistics
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Bits, Rng
from ...core.levels import snapped
from ...core.result import Record
from ...operators.forms import Parent, Reevaluation, samples_of
from ...rules import RunOver
from ..parts import Parts
from ..states import Changes, has_states
from .evaluator import Evaluate
from .referee import Referee
from .watch import ParentWatch


@dataclass(slots=True)
class _Point:
    x: Bits
    born: int  # the iteration that made it
    shown: float = math.nan  # the stored value in the problem's own units, for a plain policy
    stored: float = math.nan  # the same as a fitness
    rank: float = math.nan  # the same as the algorithm compares it
    true: float = math.nan
    logged: float = math.nan
    due: bool = False  # whether the policy acts on it in this iteration


def perform(
    parts: Parts,
    evaluate: Evaluate,
    rng: Rng,
    changes: Changes | None = None,
    deadline: float | None = None,
) -> Record:
    run = PythonRun(parts, evaluate, rng, changes, deadline)
    with suppress(RunOver):  # the evaluations ran out within an iteration
        parts.algorithm.function(run, *parts.algorithm.arguments)
    return _record_of(run)


class PythonRun:
    def __init__(
        self,
        parts: Parts,
        evaluate: Evaluate,
        rng: Rng,
        changes: Changes | None,
        deadline: float | None,
    ) -> None:
        self.n, self.rng = parts.landscape.n, rng
        self._parts, self._evaluate = parts, evaluate
        self._referee = Referee(parts.landscape, parts.rules, deadline)
        self._watch = ParentWatch(parts.landscape, has_states(parts), changes)
        self._samples = samples_of(parts.policy)
        self._points: dict[int, _Point] = {}
        self._made = 0
        self._iterations = -1  # until the start has ended
        # As the last iteration left them, since one that is cut short does not count.
        self._population: list[tuple[float, float]] = []
        self._held = math.nan, math.nan

    def _new(self, x: Bits) -> int:
        self._made += 1
        self._points[self._made] = _Point(x, self._iterations + 1)
        return self._made

    def random_point(self) -> int:
        return self._new(self.rng.integers(0, 2, self.n))

    def mutate(self, point: int) -> int:
        return self._new(self._parts.mutation(self._points[point].x, self.rng))

    def _noisy(self, x: Bits) -> float:
        self._referee.admit()
        return self._referee.note(x, *self._evaluate(x))

    def _store(self, point: _Point, shown: float) -> None:
        landscape = self._parts.landscape
        point.shown, point.stored = shown, landscape.unscaled(shown)
        point.rank = landscape.sign * (shown if landscape.first_release else snapped(point.stored))

    def measure(self, point: int) -> float:
        it, landscape = self._points[point], self._parts.landscape
        if self._samples == 1:
            self._store(it, self._noisy(it.x))
        else:
            values = [landscape.unscaled(self._noisy(it.x)) for _ in range(self._samples)]
            by_mean = self._parts.policy.aggregate == "mean"
            it.stored = statistics.fmean(values) if by_mean else statistics.median(values)
            it.rank = landscape.sign * snapped(it.stored)
        it.true, it.logged = self._referee.true, self._referee.logged
        return it.rank

    def renew(self, point: int) -> float:
        it, policy, t = self._points[point], self._parts.policy, self._iterations
        if it.due:
            it.due = False
            if isinstance(policy, Reevaluation):
                return self.measure(point)
            parent = Parent(it.shown, t + 1, t - it.born, partial(self._noisy, it.x))
            self._store(it, policy(parent, self.rng))
        return it.rank

    def goes_on(self, held: Any) -> bool:
        names = held.tolist() if isinstance(held, np.ndarray) else [held]
        self._points = {name: self._points[name] for name in names}
        self._iterations += 1
        self._population = [(it.true, it.stored) for it in self._points.values()]
        best = self._points[max(names, key=lambda name: (self._points[name].rank, name))]
        self._held = best.logged, best.stored
        self._watch.see(self._iterations, best.x, *self._held)
        if self._iterations >= self._parts.rules.max_iterations or self._is_done():
            return False
        cost = self._samples * (self._parts.algorithm.offspring + self._plan_renewals())
        return self._referee.evaluations + cost <= self._parts.rules.max_evaluations

    def _is_done(self) -> bool:
        referee = self._referee
        return referee.first_hit is not None and any(
            referee.is_done(*member) for member in self._population
        )

    def _plan_renewals(self) -> int:
        """Settle which points the policy will act on, and count those that are sure to cost."""
        policy = self._parts.policy
        is_plain = not isinstance(policy, Reevaluation)
        chance = is_plain or policy.probability * ((self._iterations + 1) % policy.every == 0)
        count = 0
        for it in self._points.values():
            it.due = chance == 1 or (chance > 0 and self.rng.random() < chance)
            count += it.due
        return 0 if is_plain else count


def _record_of(run: PythonRun) -> Record:
    return run._referee.record(
        run._is_done(),
        iterations=run._iterations,
        final_true=run._held[0],
        final_stored=run._held[1],
        **run._watch.totals(run._iterations),
    )
