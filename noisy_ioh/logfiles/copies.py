"""Runs that were met twice, and runs that only seem so."""

import hashlib
import posixpath
from collections import Counter, defaultdict

import numpy as np

from .model import Logs, Run, Scenario

_Owners = dict[object, tuple[Scenario, Run]]


def drop_copies(logs: Logs) -> None:
    """Our runs are known by seed and number; others' by a scenario's whole content."""
    studies: dict[object, list[list[Scenario]]] = defaultdict(list)
    owners: dict[int, _Owners] = defaultdict(dict)  # by the id of a study's list
    copies: Counter[tuple[str, str]] = Counter()
    for scenario in logs.scenarios:
        rivals, runs = studies[_identity(scenario)], _keyed_runs(scenario)
        study = next((s for s in rivals if _agrees(runs, owners[id(s)])), None)
        if study is None:
            rivals.append(study := [])
        study.append(scenario)
        known = owners[id(study)]
        for key, run in runs:
            if key in known:
                copies[scenario.source, known[key][0].source] += 1
            # Under a larger budget the same run went further.
            if key not in known or run.evaluations > known[key][1].evaluations:
                known[key] = scenario, run
    for rivals in studies.values():
        if len(rivals) > 1:
            _keep_apart(rivals, logs)
    kept = {id(run) for known in owners.values() for _, run in known.values()}
    for scenario in logs.scenarios:
        scenario.runs = [run for run in scenario.runs if id(run) in kept]
    logs.scenarios = [scenario for scenario in logs.scenarios if scenario.runs]
    if copies:
        copy, original = next(iter(copies))
        logs.notes.add(
            "copies",
            f"{copies.total():,} runs were met twice and are counted once "
            f"(such as those of {original}, again in {copy})",
        )


def _identity(scenario: Scenario) -> object:
    origin: object = scenario.attributes.get("seed"), scenario.attributes.get("engine")
    if not scenario.ours:
        origin = _content_digest(scenario)
    problem = scenario.problem, scenario.problem_source
    return scenario.algorithm, problem, scenario.n, scenario.definition, origin


def _keyed_runs(scenario: Scenario) -> list[tuple[object, Run]]:
    return [
        ((run.instance, run.attributes.get("run") if scenario.ours else place), run)
        for place, run in enumerate(scenario.runs)
    ]


def _agrees(runs: list[tuple[object, Run]], known: _Owners) -> bool:
    return all(_is_one_run(run, known[key][1]) for key, run in runs if key in known)


def _is_one_run(a: Run, b: Run) -> bool:
    end = min(a.evaluations, b.evaluations)
    if a.evaluations != b.evaluations and min(a, b, key=_length).attributes.get("success"):
        return False
    return np.array_equal(a.at[a.at < end], b.at[b.at < end]) and np.array_equal(
        a.raw_y[a.at < end], b.raw_y[b.at < end], equal_nan=True
    )


def _length(run: Run) -> int:
    return run.evaluations


def _keep_apart(rivals: list[list[Scenario]], logs: Logs) -> None:
    for study in rivals:
        for scenario in study:
            scenario.variant = posixpath.dirname(posixpath.dirname(study[0].source))
    first, second = rivals[0][0], rivals[1][0]
    logs.notes.add(
        "variants",
        f"{first.source} and {second.source} hold different runs under one setting and seed, so "
        "other code made them; they are kept apart",
    )


def _content_digest(scenario: Scenario) -> bytes:
    digest = hashlib.sha256()
    for run in scenario.runs:
        before_end = run.at < run.evaluations  # an export may have added a last row
        digest.update(run.at[before_end].tobytes() + run.raw_y[before_end].tobytes())
        digest.update(
            repr([run.evaluations, run.best_true, sorted(run.attributes.items())]).encode()
        )
    return digest.digest()
