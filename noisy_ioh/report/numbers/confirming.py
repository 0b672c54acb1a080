"""The groups in which the stop rule `confirmed` is the obstacle."""

from ...logfiles.unconfirmed import Unconfirmed
from ...wrappers.confirming import chance_to_confirm
from ...wrappers.problems import get_problem
from .groups import Group
from .predictions import logged_part, logged_problem, part_from, problem_from


def evidence_of(group: Group) -> str | None:
    """What in this group's runs shows it."""
    scenario, specs = group.scenario, group.scenario.specs
    if group.rule != "confirmed":
        return None
    counts = Unconfirmed(specs.get("optimizer", ""), specs.get("reevaluation"), scenario.sign > 0)
    for run in group.runs:
        counts.add(run.evaluations, run.best_true, run.attributes)
    return counts.evidence(_chance(group) if counts.missed > counts.successes else None)


def _chance(group: Group) -> float | None:
    try:
        noise, policy = (logged_part(group, kind) for kind in ("noise", "reevaluation"))
        parts = part_from("noise", noise, group.n), part_from("reevaluation", policy, group.n)
        return chance_to_confirm(get_problem(problem_from(logged_problem(group)), group.n), *parts)
    except ValueError:  # a plugin's part, which a report never runs
        return None
