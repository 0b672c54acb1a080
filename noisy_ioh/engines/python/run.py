"""The run that an interpreted algorithm talks to. `algorithms.form.Run` describes its calls."""

import math
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ...algorithms import form
from ...core.arrays import Bits, Floats, Integers, Rng, as_bits
from ...core.blame import blamed
from ...core.errors import NoisyIOHError
from ...core.result import Record, Tracked
from ...core.rounding import snapped
from ...jit.user_code import Jitted
from ...operators.flips import distinct_positions
from ...operators.forms import Parent, Reevaluation, samples_of
from ...problems.landscape import Problem
from ...rules import RunOver
from ..arguments import fresh_arguments
from ..run_setup import RunSetup
from ..states import Changes
from .evaluator import AGGREGATES, Evaluate
from .held import Held
from .referee import Referee, Tracker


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
    awaited: bool = False  # whether it was held unmeasured, and so is judged when it is measured


class _Points(dict[int, _Point]):
    def __missing__(self, point: int) -> NoReturn:
        raise NoisyIOHError(form.FORGOTTEN)


def perform(
    setup: RunSetup,
    evaluate: Evaluate,
    rng: Rng,
    changes: Changes | None = None,
    deadline: float | None = None,
    unlogged: Problem | None = None,
    tracked: dict[str, float] | None = None,
) -> Record:
    """Perform a run. `unlogged`, the problem without noise or logger, values unmeasured points.

    `tracked` is kept up to date with the values that the algorithm tracks.
    """
    run = PythonRun(setup, evaluate, rng, changes, deadline, unlogged, tracked)
    function, arguments = setup.algorithm.function, fresh_arguments(setup.algorithm)
    if isinstance(function, Jitted):
        function = function.interpreted()
    with nullcontext() if setup.algorithm.is_built_in else blamed(setup.culprit):
        with suppress(RunOver):  # the evaluations ran out within an iteration
            function(run, *arguments)
        return _record_of(run)


class PythonRun:
    def __init__(
        self,
        setup: RunSetup,
        evaluate: Evaluate,
        rng: Rng,
        changes: Changes | None,
        deadline: float | None,
        unlogged: Problem | None,
        tracked: dict[str, float] | None,
    ) -> None:
        self.n, self.rng = setup.landscape.n, rng
        self._setup, self._evaluate = setup, evaluate
        self._referee = Referee(setup.landscape, setup.rules, deadline)
        self._held = Held(setup, self._referee, changes, unlogged)
        self._samples = samples_of(setup.policy)
        self._unchecked = setup.rules.max_evaluations if deadline is None else 0  # evaluations
        self._points = _Points()
        self._made, self._over, self._cut_short = 0, False, False
        self._iterations = -1  # until the start has ended
        # As the last iteration left it, since one that is cut short does not count.
        self._population: list[tuple[float, float]] = []
        self._confirmed = self._just_confirmed = False  # by measuring an awaited point
        self._holds_unmeasured = self._has_evaluated = False
        self._tracker = Tracker(setup.algorithm.tracks, tracked)
        self._is_tracking = bool(setup.algorithm.tracks)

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
        _require(self._setup.algorithm.reads_bits, form.NO_BITS)
        try:
            array = np.asarray(frequencies, float)
        except (TypeError, ValueError):
            raise NoisyIOHError(form.BAD_FREQUENCIES) from None
        _require(array.shape == (self.n,), form.BAD_FREQUENCIES)
        # These find a NaN too, and take a fraction of the time of min and max.
        _require(array[array.argmin()] >= 0 and array[array.argmax()] <= 1, form.BAD_FREQUENCIES)
        return array

    @cached_property
    def _thresholds(self) -> Floats:
        return self._setup.rounding_thresholds(self.rng)

    def random_point(self, ones: int | None = None, /) -> int:
        if ones is None:
            return self._new(self.rng.integers(0, 2, self.n))
        _require(0 <= ones <= self.n and ones % 1 == 0, form.BAD_ONES)
        return self._new((self.rng.permutation(self.n) < ones).astype(np.int64))

    def point(self, bits: Bits, /) -> int:
        _require(self._setup.algorithm.reads_bits, form.NO_BITS)
        try:
            return self._new(as_bits(bits, self.n))
        except NoisyIOHError:
            raise NoisyIOHError(form.BAD_BITS) from None

    def sample(self, frequencies: Floats, /) -> int:
        return self._new((self.rng.random(self.n) < self._checked(frequencies)).astype(np.int64))

    def mutate(self, point: int, /) -> int:
        if not self._setup.algorithm.mutates:
            raise NoisyIOHError(form.NO_MUTATION)
        return self._new(self._setup.mutation(self._points[point].x, self.rng))

    def flip(self, point: int, count: int, /) -> int:
        _require(0 <= count <= self.n and count % 1 == 0, form.BAD_FLIPS)
        x = self._points[point].x.copy()
        x[distinct_positions(int(count), self.n, self.rng)] ^= 1
        return self._new(x)

    def cross(self, a: int, b: int, p: float, /) -> int:
        _require(self._setup.algorithm.reads_bits, form.NO_BITS)
        _require(0 <= p <= 1, form.BAD_CHANCE)
        first, second = self._points[a].x, self._points[b].x
        return self._new(np.where(self.rng.random(self.n) < p, second, first))

    def track(self, name: str, value: float, /) -> None:
        self._tracker.set(name, value)

    def bits(self, point: int, /) -> Bits:
        _require(self._setup.algorithm.reads_bits, form.NO_BITS)
        return self._points[point].x.copy()

    def _admit(self, count: int) -> None:
        """Once refused, the run stays over, even if the algorithm catches the refusal."""
        try:
            self._referee.admit(count)
        except RunOver:
            self._over = self._cut_short = True
            raise

    def _noisy(self, x: Bits) -> float:
        referee = self._referee
        if referee.evaluations >= self._unchecked:
            self._admit(1)
        noisy = referee.note(x, *self._evaluate(x))
        if self._is_tracking:
            self._tracker.note_evaluation(self._referee.improvements)
        return noisy

    def _store(self, point: _Point, shown: float) -> None:
        landscape = self._setup.landscape
        point.shown, point.stored = shown, landscape.unscaled(shown)
        as_shown = self._setup.rules.manner.logs_raw_values
        point.rank = landscape.sign * (shown if as_shown else snapped(point.stored))

    def measure(self, point: int, /) -> float:
        if self._over:
            raise RunOver
        it, landscape = self._points[point], self._setup.landscape
        if self._samples == 1:
            self._store(it, self._noisy(it.x))
        else:
            self._admit(self._samples)
            values = [landscape.unscaled(self._noisy(it.x)) for _ in range(self._samples)]
            it.stored = AGGREGATES[self._setup.policy.aggregate](values)
            it.rank = landscape.sign * snapped(it.stored)
        if it.rank != it.rank:
            raise NoisyIOHError(form.NO_VALUE)
        it.true, it.logged = self._referee.true, self._referee.logged
        if it.awaited:
            self._just_confirmed |= self._referee.is_confirmed(it.true, it.stored)
        return it.rank

    def renew(self, point: int, /) -> float:
        if not self._setup.algorithm.renews:
            raise NoisyIOHError(form.NO_RENEWAL)
        it, policy, t = self._measured(point), self._setup.policy, self._iterations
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
        if not names and bits is None:
            raise NoisyIOHError(form.NOTHING_HELD)
        self._keep(names, bits)
        rules = self._setup.rules
        may_be_done = self._referee.first_hit or self._holds_unmeasured or rules.stop == "held"
        if self._iterations < rules.max_iterations and not (may_be_done and self._is_done()):
            cost = self._samples * (self._setup.algorithm.offspring + self._plan_renewals())
            if self._referee.evaluations + cost <= rules.max_evaluations:
                return True
        self._over = True
        return False

    def _keep(self, names: list[int], bits: NDArray[np.bool_] | None) -> None:
        kept, population, best, newest = _Points(), [], None, 0
        self._holds_unmeasured = False
        for name in names:
            it = kept[name] = self._points[name]
            it.awaited = it.rank != it.rank
            if it.awaited:
                self._holds_unmeasured = True
                if self._setup.rules.stop == "parent":
                    it.true = self._held.value_of(it.x)
            elif best is None or (it.rank, name) > (best.rank, newest):
                best, newest = it, name
            population.append((it.true, it.stored))
        self._points, self._population, self._confirmed = kept, population, self._just_confirmed
        self._iterations += 1
        if bits is None and best is not None:
            self._held.hold(self._iterations, best.x, best.logged, best.stored)
        else:
            self._held.hold_bits(self._iterations, kept[max(names)].x if bits is None else bits)
        if self._is_tracking:
            self._held.tracked = self._tracker.now()
        self._has_evaluated = self._referee.evaluations > 0

    def _is_done(self) -> bool:
        """Say whether the stop rule is met. No run ends before its first evaluation."""
        referee = self._referee
        stop, has_hit = referee.rules.stop, referee.first_hit is not None
        if stop == "confirmed":
            return has_hit and (
                self._confirmed or any(referee.is_confirmed(*it) for it in self._population)
            )
        if stop == "parent":
            may_be = self._has_evaluated and (has_hit or self._holds_unmeasured)
            return may_be and any(referee.is_optimal(true) for true, _ in self._population)
        if stop == "evaluated":
            needs_a_point = referee.rules.manner.evaluated_needs_a_point
            return has_hit and (bool(self._population) or not needs_a_point)
        return stop == "held" and self._has_evaluated and self._held.is_optimal()

    def _plan_renewals(self) -> int:
        """Settle which points the policy will act on, and count those that are sure to cost."""
        if not self._setup.algorithm.renews:
            return 0
        policy = self._setup.policy
        is_plain = not isinstance(policy, Reevaluation)
        chance = is_plain or policy.probability * ((self._iterations + 1) % policy.every == 0)
        count = 0
        for it in self._points.values():
            it.due = not it.awaited and (chance == 1 or (chance > 0 and self.rng.random() < chance))
            count += it.due
        return 0 if is_plain else count


def _require(condition: bool, misuse: str) -> None:
    if not condition:
        raise NoisyIOHError(misuse)


def _record_of(run: PythonRun) -> Record:
    referee, held = run._referee, run._held
    if not referee.timed_out and not (referee.evaluations > 0 and run._iterations >= 0):
        raise NoisyIOHError(form.NO_START if run._cut_short else form.NO_ITERATION)
    success = held.is_optimal() if referee.rules.stop == "budget" else run._is_done()
    record = referee.record(success, iterations=run._iterations, **held.fields(run._iterations))
    if referee.rules.checkpoints:
        record = replace(record, checkpoints=held.checkpoints())
    if names := run._setup.algorithm.tracks:
        tracked = Tracked(names, run._tracker.rows(), held.tracked_at_moments)
        record = replace(record, tracked=tracked)
    return record
