"""The runs of one setting on one problem at one size, pooled over instances as in IOHanalyzer."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...core.levels import ROUNDING, is_above
from ...core.limits import MAX_BUDGET
from ...logfiles.model import Run, Scenario
from ...logfiles.ranking import comparable
from ...specs import expressions
from ...specs.labels import natural_order
from ...specs.syntax import parse_spec
from .samples import Sample

OPTIMUM, BEST_SEEN, CHOSEN = "optimum", "best seen", "chosen"


@dataclass
class Group:
    scenario: Scenario  # the first of those pooled
    runs: list[Run]
    target: float  # NaN where each random instance has its own
    target_kind: str
    in_iterations: bool  # false where a report holds algorithms whose generations differ
    targets: dict[int, float] = field(default_factory=dict)  # then these, by instance
    limits: set[tuple[float, float]] = field(default_factory=set)  # in iterations and evaluations
    unconfirmed: str | None = None  # what shows that confirming the optimum was the obstacle

    @property
    def series(self) -> str:
        return self.scenario.series

    @property
    def problem(self) -> str:
        return self.scenario.problem

    @property
    def n(self) -> int:
        return self.scenario.n

    @property
    def parameters(self) -> dict[str, float]:
        return self.scenario.parameters

    def text_of(self, column: str) -> str:
        """A parameter, or n, as it was typed."""
        kind, _, key = column.partition("_")
        return parse_spec(self.scenario.specs[kind]).arguments[key] if key else str(self.n)

    @property
    def is_noiseless(self) -> bool:
        return self.scenario.specs.get("noise") == "none"

    @property
    def rule_is_moot(self) -> bool:
        return self.is_noiseless and self.stop in ("confirmed", "parent")

    @cached_property
    def budgets(self) -> dict[str, float]:
        """The longest that a run could last, by unit. NaN if there is no one such limit."""
        if not self.scenario.ours:
            ends = set(self.evaluations[~self.successes])
            return {"evaluations": ends.pop() if len(ends) == 1 else math.nan}
        iterations, evaluations = next(iter(self.limits)) if len(self.limits) == 1 else [np.nan] * 2
        if cost := self._cost():
            start, each = cost
            if iterations < (affordable := np.floor((evaluations - start) / each)):
                evaluations = start + each * iterations
            else:
                iterations = affordable
        budgets = {"iterations": iterations, "evaluations": evaluations}
        for unit, sample in self.samples.items():
            ends = set(sample.values[~sample.finished])
            if budgets.get(unit) == np.inf and len(ends) == 1:
                budgets[unit] = ends.pop()
        return {unit: float(it) if it < np.inf else math.nan for unit, it in budgets.items()}

    def _cost(self) -> tuple[float, float] | None:
        """The evaluations of the start and of an iteration, if the runs show them to be fixed."""
        if "iterations" not in self.samples or not np.ptp(self.samples["iterations"].values):
            return None
        iterations = self.samples["iterations"].values
        each = np.ptp(self.evaluations) / np.ptp(iterations)
        starts = self.evaluations - each * iterations
        return (starts[0], each) if each >= 1 and each % 1 == 0 and not np.ptp(starts) else None

    @cached_property
    def evaluations(self) -> Floats:
        return np.array([run.evaluations for run in self.runs], dtype=float)

    @cached_property
    def best_true(self) -> Sample:
        return Sample.uncensored(np.array([run.best_true for run in self.runs]))

    @cached_property
    def final_true(self) -> Sample | None:
        """Of the held solution at the end, where the logs tell."""
        if not self.scenario.ours or any("final_true" not in run.attributes for run in self.runs):
            return None
        return Sample.uncensored(
            np.array([run.attributes["final_true"] for run in self.runs], float)
        )

    @property
    def runs_to_budget(self) -> bool:
        return self.scenario.ours and self.scenario.attributes["stop"] == "budget"

    @cached_property
    def successes(self) -> NDArray[np.bool_]:
        """By the stop rule, or by the target in a foreign log, which has no rule."""
        if not self.scenario.ours:
            return self.samples["first_hit"].finished
        return np.array([bool(run.attributes["success"]) for run in self.runs])

    @property
    def stop(self) -> str:
        return self.scenario.attributes["stop"] if self.scenario.ours else self.main_sample.stop

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """Each runtime that the logs can tell, the most telling first."""
        samples = {}
        if self.scenario.ours and not self.runs_to_budget:
            stop, success = self.stop, self.successes
            if all("iterations" in run.attributes for run in self.runs):
                iterations = np.array([run.attributes["iterations"] for run in self.runs], float)
                samples["iterations"] = Sample(iterations, success, "iterations", stop)
            samples["evaluations"] = Sample(self.evaluations, success, "evaluations", stop)
        event = f"{BEST_SEEN if self.target_kind == BEST_SEEN else 'target'} evaluated"
        times = np.minimum(self.hits, self.evaluations)
        samples["first_hit"] = Sample(times, np.isfinite(self.hits), "evaluations", event)
        return samples

    @cached_property
    def hits(self) -> Floats:
        """Each run's first evaluation that is as good as its target, or infinity."""
        own = [self.targets.get(run.instance, self.target) for run in self.runs]
        targets, rows = np.unique(own, return_inverse=True)
        return self.hitting_times(targets)[rows, np.arange(len(rows))]

    @property
    def success_sample(self) -> Sample:
        """To the stop rule, or to the target where no rule ends a run."""
        return next(
            s for s in self.samples.values() if self.in_iterations or s.unit != "iterations"
        )

    @property
    def main_sample(self) -> Sample:
        """To the stop rule, unless that could not be met for want of a known optimum."""
        if self.target_kind == BEST_SEEN:
            return self.samples["first_hit"]
        return self.success_sample

    @cached_property
    def _progress(self) -> list[Floats]:
        """Each run's best value so far at each of its rows, signed so that more is better."""
        values = (self.scenario.sign * run.raw_y for run in self.runs)
        return [np.maximum.accumulate(np.where(np.isnan(row), -np.inf, row)) for row in values]

    def reached_values(self) -> Floats:
        """From worst to best."""
        values = np.unique(np.concatenate(self._progress))
        return np.asarray(self.scenario.sign * values[np.isfinite(values)])

    def hitting_times(self, targets: Floats) -> Floats:
        """Targets by runs: the first evaluation at least as good, or infinity."""
        signed: Floats = self.scenario.sign * targets
        with np.errstate(invalid="ignore"):  # the reader has made all near-whole values whole
            signed = np.where(signed % 1 > 0, signed - ROUNDING * abs(signed), signed)
        columns = [
            np.append(run.at, np.inf)[np.searchsorted(progress, signed)]
            for run, progress in zip(self.runs, self._progress, strict=True)
        ]
        return np.array(columns, dtype=float).T

    def charged(self, hits: Floats) -> Floats:
        """IOHanalyzer charges a run that misses with the evaluations of the longest run."""
        return hits.clip(max=float(self.evaluations.max()))

    def best_within(self, budgets: Floats) -> Floats:
        """Runs by budgets."""
        rows = [
            np.append(np.nan, progress)[np.searchsorted(run.at, budgets, side="right")]
            for run, progress in zip(self.runs, self._progress, strict=True)
        ]
        return np.asarray(self.scenario.sign * np.array(rows))


def ert(charged: Floats, hits: Floats) -> Floats:
    """Along the last axis; infinite where no run hits."""
    with np.errstate(divide="ignore"):
        return np.asarray(charged.sum(axis=-1) / np.isfinite(hits).sum(axis=-1))


def group_runs(scenarios: list[Scenario], target: str | float | None) -> list[Group]:
    rivals: dict[tuple[str, int], list[Scenario]] = defaultdict(list)
    for scenario in _apart_by_optimum(comparable(scenarios)):
        rivals[scenario.problem, scenario.n].append(scenario)
    groups: dict[object, Group] = {}
    counting = {
        s.attributes.get("optimizer")
        for s in scenarios
        if s.ours and "iterations" in s.runs[0].attributes
    }
    for problem, n in sorted(rivals, key=lambda key: (natural_order(key[0]), key)):
        members = rivals[problem, n]
        if len({scenario.maximize for scenario in members}) > 1:
            raise NoisyIOHError(f"some logs maximise {problem} and others minimise it")
        aim, by_instance = _common_aim(members)
        logged = {scenario.target for scenario in members} - {None}
        for scenario in sorted(members, key=lambda scenario: natural_order(scenario.series)):
            chosen = scenario.target if target is None else expressions.evaluate(target, n)
            if chosen is None and not scenario.ours and len(logged) == 1:
                (chosen,) = logged
            own, targets = (aim, by_instance) if chosen is None else ((chosen, CHOSEN), {})
            group = groups.setdefault(
                (problem, n, scenario.series), Group(scenario, [], *own, len(counting) < 2, targets)
            )
            group.runs += scenario.runs
            group.limits.add((_limit(scenario, "iterations"), _limit(scenario, "evaluations")))
    return list(groups.values())


def _limit(scenario: Scenario, unit: str) -> float:
    limit = int(scenario.attributes[f"max_{unit}"]) if scenario.ours else MAX_BUDGET
    return limit if limit < MAX_BUDGET else math.inf


def _common_aim(scenarios: list[Scenario]) -> tuple[tuple[float, str], dict[int, float]]:
    """The target and its kind; and that of each instance, where random instances differ in it."""
    pairs = [(scenario, run) for scenario in scenarios for run in scenario.runs]
    if not any(scenario.has_random_instances for scenario in scenarios):
        return _aim(pairs), {}
    instances: dict[int, list[tuple[Scenario, Run]]] = defaultdict(list)
    for scenario, run in pairs:
        instances[run.instance].append((scenario, run))
    aims = {instance: _aim(own) for instance, own in instances.items()}
    kind = BEST_SEEN if any(kind == BEST_SEEN for _, kind in aims.values()) else OPTIMUM
    if len(values := {value for value, _ in aims.values()}) == 1:
        return (values.pop(), kind), {}
    return (math.nan, kind), {instance: value for instance, (value, _) in aims.items()}


def _stated_optimum(scenario: Scenario, run: Run) -> float | None:
    if scenario.is_stock:
        return float(scenario.attributes["optimum"])
    return run.attributes.get("optimum") if scenario.ours else None


def _apart_by_optimum(scenarios: list[Scenario]) -> Iterator[Scenario]:
    """Instances, or functions of one name, that have different optima cannot share a target."""
    optima: dict[tuple[str, int], set[float | None]] = defaultdict(set)
    for s in scenarios:
        if s.holds_fitness and not s.has_random_instances:
            optima[s.problem, s.n] |= {_stated_optimum(s, run) for run in s.runs}
    for scenario in scenarios:
        if len(optima[scenario.problem, scenario.n]) < 2:
            yield scenario
            continue
        parts: dict[float | None, list[Run]] = defaultdict(list)
        for run in scenario.runs:
            parts[_stated_optimum(scenario, run)].append(run)
        for optimum, runs in parts.items():
            remark = "no stated optimum" if optimum is None else f"optimum {optimum:.13g}"
            yield replace(scenario, problem=f"{scenario.problem} ({remark})", runs=runs)


def _aim(runs: list[tuple[Scenario, Run]]) -> tuple[float, str]:
    sign = runs[0][0].sign
    best = sign * max(float(np.nanmax(sign * run.raw_y)) for _, run in runs)
    optima = {_stated_optimum(scenario, run) for scenario, run in runs}
    solved = ((s, run) for s, run in runs if s.ours and "first_hit" in run.attributes)
    optima |= {run.best_true for s, run in solved if s.target is None}
    unbeaten = [o for o in optima if o is not None and not is_above(sign * best, sign * o)]
    if not unbeaten:
        return best, BEST_SEEN
    return min(unbeaten, key=lambda optimum: len(repr(optimum))), OPTIMUM
