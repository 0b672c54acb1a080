"""The run that an interpreted algorithm talks to. `algorithms.form.Run` describes its calls."""

import math
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NoReturn

import numpy as np

from ...algorithms import form
from ...core.arrays import Bits, Floats, Integers, Rng, as_bits
from ...core.blame import blamed
from ...core.errors import NoisyIOHError
from ...core.levels import snapped
from ...core.result import Record
from ...core.user_code import Jitted
from ...operators.forms import Parent, Reevaluation, samples_of
from ...problems.landscape import Problem
from ...rules import RunOver
from ..arguments import fresh_arguments
from ..parts import Parts
from ..rounding import rounding_thresholds
from ..states import Changes
from .evaluator import Evaluate
from .held import Held
from .referee import Referee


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


class _Points(dict[int, _Point]):
    def __missing__(self, point: int) -> NoReturn:
        raise NoisyIOHError(form.FORGOTTEN)


def perform(
    parts: Parts,
    evaluate: Evaluate,
    rng: Rng,
    changes: Changes | None = None,
    deadline: float | None = None,
    twin: Problem | None = None,
) -> Record:
    """`twin` is the problem without noise or logger. It values rounded frequencies."""
    run = PythonRun(parts, evaluate, rng, changes, deadline, twin)
    function, arguments = parts.algorithm.function, fresh_arguments(parts.algorithm)
    if isinstance(function, Jitted):
        function = function.interpreted()
    with nullcontext() if parts.algorithm.is_built_in else blamed(parts.culprit):
        with suppress(RunOver):  # the evaluations ran out within an iteration
            function(run, *arguments)
        return _record_of(run)


class PythonRun:
    def __init__(
        self,
        parts: Parts,
        evaluate: Evaluate,
        rng: Rng,
        changes: Changes | None,
        deadline: float | None,
        twin: Problem | None,
    ) -> None:
        self.n, self.rng = parts.landscape.n, rng
        self._parts, self._evaluate = parts, evaluate
        self._referee = Referee(parts.landscape, parts.rules, deadline)
        self._held = Held(parts, self._referee, changes, twin)
        self._samples = samples_of(parts.policy)
        self._points = _Points()
        self._made, self._over, self._cut_short = 0, False, False
        self._iterations = -1  # until the start has ended
        # As the last iteration left it, since one that is cut short does not count.
        self._population: list[tuple[float, float]] = []

    def _new(self, x: Bits) -> int:
        self._made += 1
        self._points[self._made] = _Point(x, self._iterations + 1)
        return self._made

    def _measured(self, point: int) -> _Point:
        it = self._points[point]
        if it.rank != it.rank:
            raise NoisyIOHError(form.UNMEASURED)
        return it

    def _checked(self, frequencies: Floats) -> Floats:
        _require(self._parts.algorithm.reads_bits, form.NO_BITS)
        try:
            array = np.asarray(frequencies, float)
        except (TypeError, ValueError):
            raise NoisyIOHError(form.BAD_FREQUENCIES) from None
        valid = array.shape == (self.n,) and array.min() >= 0 and array.max() <= 1
        _require(valid, form.BAD_FREQUENCIES)
        return array

    @cached_property
    def _thresholds(self) -> Floats:
        return rounding_thresholds(self.n, self.rng, self._parts.rules.manner)

    def random_point(self) -> int:
        return self._new(self.rng.integers(0, 2, self.n))

    def point(self, bits: Bits, /) -> int:
        _require(self._parts.algorithm.reads_bits, form.NO_BITS)
        try:
            return self._new(as_bits(bits, self.n))
        except NoisyIOHError:
            raise NoisyIOHError(form.BAD_BITS) from None

    def sample(self, frequencies: Floats, /) -> int:
        return self._new((self.rng.random(self.n) < self._checked(frequencies)).astype(np.int64))

    def mutate(self, point: int, /) -> int:
        _require(self._parts.algorithm.mutates, form.NO_MUTATION)
        return self._new(self._parts.mutation(self._points[point].x, self.rng))

    def bits(self, point: int, /) -> Bits:
        _require(self._parts.algorithm.reads_bits, form.NO_BITS)
        return self._points[point].x.copy()

    def _admit(self, count: int) -> None:
        """Once refused, the run stays over, even if the algorithm catches the refusal."""
        try:
            self._referee.admit(count)
        except RunOver:
            self._over = self._cut_short = True
            raise

    def _noisy(self, x: Bits) -> float:
        self._admit(1)
        return self._referee.note(x, *self._evaluate(x))

    def _store(self, point: _Point, shown: float) -> None:
        landscape = self._parts.landscape
        point.shown, point.stored = shown, landscape.unscaled(shown)
        as_shown = self._parts.rules.manner.logs_raw_values
        point.rank = landscape.sign * (shown if as_shown else snapped(point.stored))

    def measure(self, point: int, /) -> float:
        if self._over:
            raise RunOver
        it, landscape = self._points[point], self._parts.landscape
        if self._samples == 1:
            self._store(it, self._noisy(it.x))
        else:
            self._admit(self._samples)
            values = [landscape.unscaled(self._noisy(it.x)) for _ in range(self._samples)]
            it.stored = (_mean if self._parts.policy.aggregate == "mean" else _median)(values)
            it.rank = landscape.sign * snapped(it.stored)
        _require(it.rank == it.rank, form.NO_VALUE)
        it.true, it.logged = self._referee.true, self._referee.logged
        return it.rank

    def renew(self, point: int, /) -> float:
        _require(self._parts.algorithm.renews, form.NO_RENEWAL)
        it, policy, t = self._measured(point), self._parts.policy, self._iterations
        if it.due:
            it.due = False
            if isinstance(policy, Reevaluation):
                return self.measure(point)
            parent = Parent(it.shown, t + 1, t - it.born, partial(self._noisy, it.x))
            self._store(it, policy(parent, self.rng))
        return it.rank

    def select(self, points: Integers, count: int, /) -> None:
        _require(1 <= count <= len(points), form.BAD_COUNT)

        def merit(point: int) -> tuple[float, bool, float]:
            it = self._measured(point)
            return it.rank, it.born > self._iterations, self.rng.random()

        points[:] = sorted(np.asarray(points).tolist(), key=merit, reverse=True)

    def goes_on(self, held: int | Integers, frequencies: Floats | None = None) -> bool:
        if self._over:
            return False
        bits = None if frequencies is None else self._checked(frequencies) > self._thresholds
        names = [held] if isinstance(held, int) else np.ravel(held).tolist()
        _require(bool(names) or bits is not None, form.NOTHING_HELD)
        kept, population, best, newest = _Points(), [], None, 0
        for name in names:
            it = kept[name] = self._measured(name)
            population.append((it.true, it.stored))
            if best is None or (it.rank, name) > (best.rank, newest):
                best, newest = it, name
        self._points, self._population = kept, population
        self._iterations += 1
        if bits is not None:
            self._held.hold_bits(self._iterations, bits)
        elif best is not None:
            self._held.hold(self._iterations, best.x, best.logged, best.stored)
        rules = self._parts.rules
        if self._iterations < rules.max_iterations and not self._is_done():
            cost = self._samples * (self._parts.algorithm.offspring + self._plan_renewals())
            if self._referee.evaluations + cost <= rules.max_evaluations:
                return True
        self._over = True
        return False

    def _is_done(self) -> bool:
        referee = self._referee
        if referee.first_hit is None:
            return False
        if referee.rules.stop == "evaluated":
            return bool(self._population) or not referee.rules.manner.evaluated_needs_a_point
        return any(referee.is_done(*member) for member in self._population)

    def _plan_renewals(self) -> int:
        """Settle which points the policy will act on, and count those that are sure to cost."""
        if not self._parts.algorithm.renews:
            return 0
        policy = self._parts.policy
        is_plain = not isinstance(policy, Reevaluation)
        chance = is_plain or policy.probability * ((self._iterations + 1) % policy.every == 0)
        count = 0
        for it in self._points.values():
            it.due = chance == 1 or (chance > 0 and self.rng.random() < chance)
            count += it.due
        return 0 if is_plain else count


def _mean(values: list[float]) -> float:
    try:
        return math.fsum(values) / len(values)
    except (OverflowError, ValueError):  # infinite values, or an infinite sum
        return sum(value / len(values) for value in values)


def _median(values: list[float]) -> float:
    if any(map(math.isnan, values)):
        return math.nan
    ordered = sorted(values)
    return ordered[(len(values) - 1) // 2] / 2 + ordered[len(values) // 2] / 2


def _require(condition: bool, misuse: str) -> None:
    if not condition:
        raise NoisyIOHError(misuse)


def _record_of(run: PythonRun) -> Record:
    referee, held = run._referee, run._held
    if not referee.timed_out and not (referee.evaluations > 0 and run._iterations >= 0):
        raise NoisyIOHError(form.NO_START if run._cut_short else form.NO_ITERATION)
    success = held.is_optimal() if referee.rules.stop == "budget" else run._is_done()
    record = referee.record(success, iterations=run._iterations, **held.fields(run._iterations))
    return replace(record, checkpoints=held.checkpoints()) if referee.rules.checkpoints else record
