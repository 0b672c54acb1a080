"""The runs of one setting on one problem at one size, pooled over instances as in IOHanalyzer."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...core.levels import ROUNDING, is_above
from ...logfiles.model import Run, Scenario
from ...logfiles.ranking import comparable
from ...specs import expressions
from ...specs.labels import natural_order
from .samples import Sample

OPTIMUM, BEST_SEEN, CHOSEN = "optimum", "best seen", "chosen"


@dataclass
class Group:
    scenario: Scenario  # the first of those pooled
    runs: list[Run]
    target: float
    target_kind: str
    in_iterations: bool  # false where a report holds algorithms whose generations differ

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
        (hits,) = self.hitting_times(np.array([self.target]))
        times = np.minimum(hits, self.evaluations)
        samples["first_hit"] = Sample(times, np.isfinite(hits), "evaluations", event)
        return samples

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

    def mean_best_within(self, budgets: Floats) -> Floats:
        total = np.zeros(len(budgets))
        for run, progress in zip(self.runs, self._progress, strict=True):
            total += np.append(np.nan, progress)[np.searchsorted(run.at, budgets, side="right")]
        return self.scenario.sign * total / len(self.runs)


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
        aim = _aim(members) if target is None else (expressions.evaluate(target, n), CHOSEN)
        for scenario in sorted(members, key=lambda scenario: natural_order(scenario.series)):
            key = problem, n, scenario.series
            groups.setdefault(
                key, Group(scenario, [], *aim, len(counting) < 2)
            ).runs += scenario.runs
    return list(groups.values())


def _stated_optimum(scenario: Scenario, run: Run) -> float | None:
    if scenario.is_stock:
        return float(scenario.attributes["optimum"])
    return run.attributes.get("optimum") if scenario.ours else None


def _apart_by_optimum(scenarios: list[Scenario]) -> Iterator[Scenario]:
    """Instances, or functions of one name, that have different optima cannot share a target."""
    optima: dict[tuple[str, int], set[float | None]] = defaultdict(set)
    for s in scenarios:
        if s.holds_fitness:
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


def _aim(scenarios: list[Scenario]) -> tuple[float, str]:
    sign = scenarios[0].sign
    runs = [(scenario, run) for scenario in scenarios for run in scenario.runs]
    best = sign * max(float(np.nanmax(sign * run.raw_y)) for _, run in runs)
    optima = {_stated_optimum(scenario, run) for scenario, run in runs}
    optima |= {run.best_true for s, run in runs if s.ours and "first_hit" in run.attributes}
    unbeaten = [o for o in optima if o is not None and not is_above(sign * best, sign * o)]
    if not unbeaten:
        return best, BEST_SEEN
    return min(unbeaten, key=lambda optimum: len(repr(optimum))), OPTIMUM
