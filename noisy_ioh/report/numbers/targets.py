"""The optimum and the target of the runs on one problem and size."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.rounding import is_above
from ...logfiles.model import Run, Scenario

OPTIMUM, BEST_SEEN, CHOSEN = "optimum", "best seen", "chosen"


class Target(NamedTuple):
    kind: str
    value: float  # NaN where random instances differ in it
    by_instance: Mapping[int, float] = {}
    is_given: bool = False  # to the report, so that it overrides the runs' stop rules

    def of(self, runs: list[Run]) -> Floats:
        """The target of each of these runs."""
        return np.array([self.by_instance.get(run.instance, self.value) for run in runs])

    def agrees_with(self, other: "Target") -> bool:
        return self == other or self.value == other.value


def optimum_of(scenarios: list[Scenario]) -> Target:
    """The stated optimum, or else the best value seen. Each random instance has its own."""
    is_random = any(scenario.has_random_instances for scenario in scenarios)
    instances: dict[int, list[tuple[Scenario, Run]]] = defaultdict(list)
    for scenario in scenarios:
        for run in scenario.runs:
            instances[run.instance if is_random else 0].append((scenario, run))
    optima = {instance: _optimum(runs) for instance, runs in instances.items()}
    kind = BEST_SEEN if any(it.kind == BEST_SEEN for it in optima.values()) else OPTIMUM
    values = {instance: it.value for instance, it in optima.items()}
    first, *others = set(values.values())
    return Target(kind, math.nan, values) if others else Target(kind, first)


def _optimum(runs: list[tuple[Scenario, Run]]) -> Target:
    sign = runs[0][0].sign
    best = sign * float(np.nanmax(sign * np.concatenate([run.raw_y for _, run in runs])))
    optima = {_stated_optimum(scenario, run) for scenario, run in runs}
    solved = ((s, run) for s, run in runs if s.ours and "first_hit" in run.attributes)
    optima |= {run.best_true for s, run in solved if s.target is None}
    unbeaten = [o for o in optima if o is not None and not is_above(sign * best, sign * o)]
    if not unbeaten:
        return Target(BEST_SEEN, best)
    return Target(OPTIMUM, min(unbeaten, key=lambda optimum: len(repr(optimum))))


def _stated_optimum(scenario: Scenario, run: Run) -> float | None:
    if scenario.is_named_problem:
        return float(scenario.attributes["optimum"])
    return run.attributes.get("optimum") if scenario.ours else None


def apart_by_optimum(scenarios: list[Scenario]) -> Iterator[Scenario]:
    """The scenarios, split where runs under one problem's name have different optima."""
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
            spec = scenario.problem_spec or scenario.problem
            name = f"{scenario.problem} ({remark})"
            yield replace(scenario, problem=name, problem_spec=spec, runs=runs)
