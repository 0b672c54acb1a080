"""Notes on the settings in which the stop rule `confirmed` is the obstacle."""

from ...core.notes import Notes
from ...operators.forms import NEVER
from ...problems.landscape import Problem
from ...wrappers.confirming import advance_warning, chance_to_confirm
from ...wrappers.problems import DefinedProblem
from ..planning.setting import Setting
from ..saving.tally import Tally


def note_in_advance(setting: Setting, notes: Notes) -> None:
    noise, policy = _noise_and_policy(setting)
    if setting.rules.stop != "confirmed" or noise is None:
        return
    algorithm, mutation = setting.algorithm(), setting.built.get("mutation")
    if text := advance_warning(_twin(setting), algorithm, noise, mutation, policy, setting.rules):
        notes.add("confirmed", f"for {setting.description}, {text}")


def evidence_of(setting: Setting, tally: Tally) -> str | None:
    """What in the finished runs shows it."""
    counts, chance = tally.unconfirmed, None
    if counts.missed > counts.successes and setting.rules.target is None:
        chance = chance_to_confirm(_twin(setting), *_noise_and_policy(setting))
    return counts.evidence(chance)


def _noise_and_policy(setting: Setting) -> tuple[object, object]:
    """None for a part in plain Python."""
    policy = setting.built.get("reevaluation") if "reevaluation" in setting.recipes else NEVER
    return setting.built.get("noise"), policy


def _twin(setting: Setting) -> Problem | None:
    problem = setting.problem
    if problem.recipe:
        return DefinedProblem(problem.recipe, setting.built["problem"], setting.cell.n)
    return problem.landscape.twin() if problem.own_problem is None else None
