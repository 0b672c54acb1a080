"""The runs of one setting on one problem at one size, pooled over instances as in IOHanalyzer."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...core.limits import MAX_BUDGET
from ...core.rounding import ROUNDING
from ...logfiles.keys import Key, Part
from ...logfiles.model import Run, Scenario
from ...logfiles.ranking import comparable
from ...rules import target_at, target_text
from ...specs.expressions import evaluate, links_in, substituted
from ...specs.labels import natural_order
from ...specs.parameters import expressions_of
from .samples import Sample, ratio_interval
from .targets import BEST_SEEN, CHOSEN, Target, apart_by_optimum, optimum_of

UNITS = ("iterations", "evaluations")


@dataclass(eq=False)
class Group:
    scenario: Scenario  # the first of those pooled
    runs: list[Run]
    optimum: Target
    target: Target
    in_iterations: bool  # false where a report holds algorithms whose generations differ
    unconfirmed: str | None = None  # what shows that confirming the optimum was the obstacle
    grid: int = 0  # the number of its grid in an experiment file that names grids

    def __post_init__(self) -> None:
        scenario = self.scenario
        self.key, self.series = scenario.key, scenario.series
        self.problem, self.n, self.parameters = scenario.problem, scenario.n, scenario.parameters
        self.rule = self.key.stop if scenario.ours else None
        self.runs_to_budget = self.rule == "budget"
        self.is_noiseless = scenario.specs.get("noise") == "none"
        limits = (int(limit or MAX_BUDGET) for limit in scenario.limits)
        self.limits = {
            unit: limit if limit < MAX_BUDGET else math.inf
            for unit, limit in zip(UNITS, limits, strict=True)
        }

    def part(self, kind: str) -> Part:
        """The problem, or a part that the setting is known to have."""
        part = self.scenario.problem_part if kind == "problem" else self.key.part(kind)
        assert part is not None
        return part

    def value_of(self, expression: str, assumed: Mapping[str, float] = {}) -> float:
        """The value of an expression in n and the setting's parameters."""
        numbers = {"n": self.n, **assumed, **self.parameters}
        if expression in numbers:
            return numbers[expression]
        for column in set(links_in(expression)) - numbers.keys():
            raise NoisyIOHError(f"{expression} needs {column}, which {self.series} lacks")
        return evaluate(substituted(expression, {k: repr(v) for k, v in numbers.items()}), self.n)

    @cached_property
    def spent(self) -> dict[str, Floats]:
        """What each run had spent at its end, in each unit that the logs tell."""
        spent = {"evaluations": np.array([run.evaluations for run in self.runs], dtype=float)}
        iterations = self._logged("iterations")
        return spent if iterations is None else {"iterations": iterations} | spent

    def _logged(self, attribute: str) -> Floats | None:
        if not self.rule or any(attribute not in run.attributes for run in self.runs):
            return None
        return np.array([run.attributes[attribute] for run in self.runs], dtype=float)

    @cached_property
    def met_rule(self) -> NDArray[np.bool_]:
        """Whether each run met its stop rule. A foreign run does by reaching the target."""
        logged = self._logged("success")
        return np.isfinite(self.hits) if logged is None else logged > 0

    def allowance(self, unit: str) -> float:
        """The effort that no run was denied. It is infinite if the budget ended no run."""
        cut = ~self.met_rule | self.runs_to_budget
        if not cut.any():
            return math.inf
        is_by_iterations = np.any(self.spent.get("iterations", 0) >= self.limits["iterations"])
        if unit == "evaluations" and not is_by_iterations and self.limits[unit] < math.inf:
            return self.limits[unit]  # the last iteration may not have fitted in
        return float(self.spent[unit][cut].min())

    def budget(self, unit: str) -> float:
        """The longest that a run could last. NaN if there is no one such limit."""
        iterations, evaluations = self.limits.values()
        if cost := self._cost():
            start, each = cost
            if iterations < (affordable := np.floor((evaluations - start) / each)):
                evaluations = start + each * iterations
            else:
                iterations = affordable
        if (limit := iterations if unit == "iterations" else evaluations) < math.inf:
            return float(limit)
        ends = set(self.spent[unit][~self.met_rule | self.runs_to_budget])
        return float(ends.pop()) if len(ends) == 1 else math.nan

    def _cost(self) -> tuple[float, float] | None:
        """The evaluations of the start and of an iteration, if the runs show them to be fixed."""
        if "iterations" not in self.spent or not np.ptp(self.spent["iterations"]):
            return None
        iterations, evaluations = self.spent.values()
        each = np.ptp(evaluations) / np.ptp(iterations)
        starts = evaluations - each * iterations
        return (starts[0], each) if each >= 1 and each % 1 == 0 and not np.ptp(starts) else None

    @cached_property
    def best_true(self) -> Sample:
        return Sample.uncensored(np.array([run.best_true for run in self.runs]))

    @cached_property
    def final_true(self) -> Sample | None:
        """The true fitness of the held solution at the end, where the logs tell it."""
        logged = self._logged("final_true")
        return None if logged is None else Sample.uncensored(logged)

    @cached_property
    def runtimes(self) -> dict[str, Sample]:
        """Each runtime that the logs can tell: those to the stop rule, and `first_hit`."""
        samples = {}
        if self.rule and not self.runs_to_budget:
            samples = {
                it: Sample(self.spent[it], self.met_rule, it, self.rule) for it in self.spent
            }
        event = f"{BEST_SEEN if self.target.kind == BEST_SEEN else 'target'} evaluated"
        times = np.minimum(self.hits, self.spent["evaluations"])
        return samples | {"first_hit": Sample(times, np.isfinite(self.hits), "evaluations", event)}

    @cached_property
    def hits(self) -> Floats:
        """Each run's first evaluation that is as good as its target, or infinity."""
        targets, rows = np.unique(self.target.of(self.runs), return_inverse=True)
        return self.hitting_times(targets)[rows, np.arange(len(rows))]

    @cached_property
    def _progress(self) -> list[Floats]:
        """Each run's best value so far at each of its rows, signed so that more is better."""
        values = (self.scenario.sign * run.raw_y for run in self.runs)
        return [np.maximum.accumulate(np.fmax(row, -np.inf)) for row in values]

    def reached_values(self) -> Floats:
        """The values to which some run improved, from worst to best."""
        values = np.unique(np.concatenate(self._progress))
        return np.asarray(self.scenario.sign * values[np.isfinite(values)])

    def hitting_times(self, targets: Floats) -> Floats:
        """For each target and run, the first evaluation that is at least as good, or infinity."""
        signed: Floats = self.scenario.sign * targets
        with np.errstate(invalid="ignore"):  # the reader has made all near-whole values whole
            signed = np.where(signed % 1 > 0, signed - ROUNDING * abs(signed), signed)
        rows = np.array([progress.searchsorted(signed) for progress in self._progress]).T
        counts = np.array([len(run.at) for run in self.runs])
        moments = np.concatenate([*(run.at for run in self.runs), [np.inf]])
        return np.where(rows < counts, moments[rows + counts.cumsum() - counts], np.inf)

    def _charged(self, hits: Floats) -> Floats:
        """The hitting times, where a miss costs as much as the longest run, as in IOHanalyzer."""
        return hits.clip(max=float(self.spent["evaluations"].max()))

    def ert(self, hits: Floats) -> Floats:
        """The expected running time, along the last axis. It is infinite where no run hits."""
        with np.errstate(divide="ignore"):
            return np.asarray(self._charged(hits).sum(axis=-1) / np.isfinite(hits).sum(axis=-1))

    def ert_interval(self, hits: Floats) -> tuple[float, float]:
        return ratio_interval(self._charged(hits), np.isfinite(hits))

    def best_within(self, budgets: Floats) -> Floats:
        """For each run and budget, the best value so far."""
        rows = [
            np.append(np.nan, progress)[np.searchsorted(run.at, budgets, side="right")]
            for run, progress in zip(self.runs, self._progress, strict=True)
        ]
        return np.asarray(self.scenario.sign * np.array(rows))


def by_size(groups: list[Group]) -> Iterator[list[Group]]:
    """The groups of each problem and size."""
    for _, members in itertools.groupby(groups, key=lambda group: (group.problem, group.n)):
        yield list(members)


def group_runs(scenarios: list[Scenario], target: str | float | None) -> list[Group]:
    """The groups of these logs, in an order that does not depend on that of the folders."""
    rivals: dict[tuple[str, int], list[Scenario]] = defaultdict(list)
    for scenario in apart_by_optimum(comparable(scenarios)):
        rivals[scenario.problem, scenario.n].append(scenario)
    counting = (it for it in scenarios if it.ours and "iterations" in it.runs[0].attributes)
    in_iterations = len({scenario.key.part("optimizer") for scenario in counting}) < 2
    groups = []
    for problem, n in sorted(rivals, key=lambda key: (natural_order(key[0]), key)):
        members = sorted(rivals[problem, n], key=_place)
        if len({scenario.maximize for scenario in members}) > 1:
            raise NoisyIOHError(f"some logs maximise {problem} and others minimise it")
        optimum = optimum_of(members)
        pools: dict[Key, list[Scenario]] = defaultdict(list)
        for scenario in members:
            pools[scenario.key].append(scenario)
        for pool in pools.values():
            aim = _chosen_target(pool[0], members, target) or optimum
            runs = [run for scenario in pool for run in scenario.runs]
            groups.append(Group(pool[0], runs, optimum, aim, in_iterations))
    return groups


def _place(scenario: Scenario) -> tuple[object, ...]:
    return natural_order(scenario.series), scenario.attributes.get("seed", ""), scenario.source


def _chosen_target(
    scenario: Scenario, rivals: list[Scenario], given: str | float | None
) -> Target | None:
    """The report's target, or the runs' own. A foreign log takes the one that its rivals share."""
    value = target_at(target_text(given), scenario.n, expressions_of(scenario.specs))
    if value is not None:
        return Target(CHOSEN, value, is_given=True)
    logged = {
        it.target for it in ([scenario] if scenario.ours else rivals) if it.target is not None
    }
    return Target(CHOSEN, logged.pop()) if len(logged) == 1 else None
