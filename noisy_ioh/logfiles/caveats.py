"""Saying again, when logs are read, that their problem is random or dynamic."""

from pathlib import PurePath

from ..problems.caveats import RANDOM, caveat_text
from .model import Logs, Scenario


def heed_caveats(logs: Logs) -> None:
    """One run that found its problem random voids the successes on it in the whole folder."""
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
