"""Logged successes that other runs show to be none."""

from collections import defaultdict
from pathlib import PurePath
from typing import Any

from ..core.rounding import is_above
from ..problems.caveats import RANDOM, caveat_text
from .model import Logs, Run, Scenario


def heed_caveats(logs: Logs) -> None:
    """Note each random or dynamic problem. A random one has no successes in its whole folder."""
    random = set()
    for scenario in logs.scenarios:
        for caveat in scenario.caveats:
            text = caveat_text(caveat, scenario.problem, scenario.n)
            logs.notes.add(caveat, text, scenario.problem)
            if caveat == RANDOM:
                random.add(_function_of(scenario))
    for scenario in logs.scenarios:
        if scenario.ours and _function_of(scenario) in random:
            for run in scenario.runs:
                run.attributes |= {"success": 0, RANDOM: 1}
                run.attributes.pop("first_hit", None)
                run.attributes.pop("optimum", None)


def _function_of(scenario: Scenario) -> tuple[object, ...]:
    """In another log folder, the same name may stand for another function."""
    return PurePath(scenario.source).parent.parent, scenario.problem, scenario.n


def void_beaten_optima(logs: Logs) -> None:
    """A run cannot know that another one beat the optimum at which it stopped.

    Only an ioh problem of one's own allows that; for an Objective it is an error.
    """
    groups: dict[tuple[Any, ...], list[tuple[float, Run]]] = defaultdict(list)
    for scenario in logs.scenarios:
        if not (scenario.ours and scenario.ranked) or scenario.problem_source:
            continue
        if "target" in scenario.attributes:
            continue  # a target is there to be passed
        for run in scenario.runs:
            # Two functions may share a name, but then hardly all of this.
            kind = scenario.sign, scenario.holds_fitness, scenario.is_named_problem
            key = scenario.problem, scenario.n, run.attributes.get("optimum"), *kind, run.instance
            groups[key].append((scenario.sign * run.best_true, run))
    for (problem, n, optimum, sign, *_), runs in groups.items():
        best = max(value for value, _ in runs)
        if optimum is not None and not is_above(best, sign * optimum):
            continue
        beaten = [
            run for value, run in runs if "first_hit" in run.attributes and is_above(best, value)
        ]
        for run in beaten:
            run.attributes["success"] = 0
            del run.attributes["first_hit"]
        if beaten:
            logs.notes.add(
                "beaten",
                f"a run beat the stated optimum of {problem} at n={n}, so the {len(beaten)} "
                "runs that stopped there are no successes",
                problem,
            )
