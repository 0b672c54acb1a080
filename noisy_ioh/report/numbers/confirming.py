"""The groups in which the stop rule `confirmed` is the obstacle."""

from ...logfiles.format import logged_table
from ...logfiles.unconfirmed import Unconfirmed
from ...operators.forms import NEVER
from ...problems.forms import Unitation
from ...problems.landscape import PBO_NAMES
from ...standalone.confirming import chance_to_confirm
from ...standalone.problems import get_problem
from .groups import Group
from .predictions import operator_of


def evidence_of(group: Group) -> str | None:
    """What in this group's runs shows it."""
    scenario, specs = group.scenario, group.scenario.specs
    if not scenario.ours or group.stop != "confirmed":
        return None
    counts = Unconfirmed(specs.get("optimizer", ""), specs.get("reevaluation"), scenario.sign > 0)
    for run in group.runs:
        counts.add(run.evaluations, run.best_true, run.attributes)
    return counts.evidence(_chance(group) if counts.missed > counts.successes else None)


def _chance(group: Group) -> float | None:
    scenario = group.scenario
    values = logged_table(scenario.attributes, "problem")
    is_pbo = not scenario.problem_source and group.problem in PBO_NAMES.values()
    if not scenario.is_stock or not (values or is_pbo):
        return None
    try:
        policy = operator_of(group, "reevaluation") if "reevaluation" in scenario.specs else NEVER
        twin = get_problem(Unitation(values) if values else group.problem, group.n)
        return chance_to_confirm(twin, operator_of(group, "noise"), policy)
    except ValueError:  # a plugin's part, which a report never runs
        return None
