"""Runs that were met twice, and runs that only seem so."""

import posixpath
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from .foreign_copies import Found, foreign_copies
from .format import logged_manner
from .model import Logs, Run, Scenario

_Copies = Counter[tuple[str, str]]  # runs, by the names of the copy and of its original


@dataclass
class _Study:
    """Scenarios of one setting and seed whose runs agree."""

    scenarios: list[Scenario] = field(default_factory=list)
    runs: dict[object, tuple[Scenario, Run]] = field(default_factory=dict)

    def contradiction(self, scenario: Scenario) -> Scenario | None:
        """Find the scenario that holds another run under one of these numbers."""
        for run in scenario.runs:
            if (known := self.runs.get(_key(run))) and not _is_one_run(scenario, run, *known):
                return known[0]
        return None

    def add(self, scenario: Scenario, copies: _Copies) -> None:
        self.scenarios.append(scenario)
        for run in scenario.runs:
            if known := self.runs.get(_key(run)):
                copies[scenario.source, known[0].source] += 1
            if not known or _reach(scenario, run) > _reach(*known):
                self.runs[_key(run)] = scenario, run


def _reach(scenario: Scenario, run: Run) -> tuple[int, ...]:
    """Even a run that ended early goes to the larger budget, which must keep its fast runs."""
    return run.evaluations, *sorted(map(int, scenario.limits))


def drop_copies(logs: Logs, found: list[Found]) -> None:
    """Our runs are known by seed and number; others' by their content and their place."""
    copies = _Copies()
    for copy, original in foreign_copies(found, logs.notes).items():
        copies[copy.scenario.source, original] += len(copy.scenario.runs)
        copy.scenario.runs = []
    _drop_our_copies(logs, copies)
    logs.scenarios = [scenario for scenario in logs.scenarios if scenario.runs]
    if copies:
        again, original = next(iter(copies))
        logs.notes.add(
            "copies",
            f"{copies.total():,} runs were met twice and are counted once "
            f"(such as those of {original}, again in {again})",
        )


def _drop_our_copies(logs: Logs, copies: _Copies) -> None:
    studies: dict[object, list[_Study]] = defaultdict(list)
    ours = [scenario for scenario in logs.scenarios if scenario.ours]
    for scenario in ours:
        rivals = studies[_identity(scenario)]
        study = next((it for it in rivals if it.contradiction(scenario) is None), None)
        if study is None:
            if rivals and (other := rivals[0].contradiction(scenario)):
                logs.notes.add("variants", _why_apart(other, scenario))
            rivals.append(study := _Study())
        study.add(scenario, copies)
    kept = set()
    for rivals in studies.values():
        for study in rivals:
            kept |= {id(run) for _, run in study.runs.values()}
            for scenario in study.scenarios if len(rivals) > 1 else ():
                scenario.variant = posixpath.dirname(posixpath.dirname(study.scenarios[0].source))
    for scenario in ours:
        scenario.runs = [run for run in scenario.runs if id(run) in kept]


def _identity(scenario: Scenario) -> object:
    origin = scenario.attributes.get("seed"), scenario.attributes.get("engine")
    return scenario.id, scenario.problem_source, scenario.definition, origin


def _key(run: Run) -> object:
    return run.instance, run.attributes.get("run")


def _is_one_run(scenario: Scenario, a: Run, other: Scenario, b: Run) -> bool:
    end = min(a.evaluations, b.evaluations)
    if scenario.limits == other.limits:
        # An export may have withdrawn a success, where another run beat the optimum.
        shared = a.attributes.keys() & b.attributes.keys() - {"success"}
        if (
            a.evaluations != b.evaluations
            or any(a.attributes[key] != b.attributes[key] for key in shared)
            or any(b.checkpoints.get(at, y) != y for at, y in a.checkpoints.items())
        ):
            return False
    elif (
        a.evaluations != b.evaluations and (a if a.evaluations == end else b).attributes["success"]
    ):
        return False
    return np.array_equal(a.at[a.at < end], b.at[b.at < end]) and np.array_equal(
        a.raw_y[a.at < end], b.raw_y[b.at < end], equal_nan=True
    )


def _why_apart(first: Scenario, second: Scenario) -> str:
    old, new = (logged_manner(scenario.attributes) for scenario in (first, second))
    cause = ", so other code made them"
    if old != new:
        cause = (
            f". Different releases of noisy_ioh began them (in manners {old} and {new}), which "
            "can change the runs of the same code"
        )
    return (
        f"{first.source} and {second.source} hold different runs under one setting and seed"
        f"{cause}; they are kept apart"
    )
