"""A setting whose runs an older release began goes on in that release's manner."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from ...core.blame import blamed
from ...core.manners import CURRENT, manner_numbered
from ...core.notes import Notes
from ...logfiles.format import logged_manner
from ...logfiles.stored import Files
from .setting import Setting


def in_logged_manner(
    setting: Setting, folder: Path, logged: Mapping[str, str], notes: Notes
) -> Setting:
    """Give the setting the manner of its logged runs, with a note on each fault of it."""
    with blamed(setting.description):
        manner = manner_numbered(logged_manner(logged))
    problem = setting.problem
    if manner.logs_raw_values:
        problem = problem._replace(landscape=problem.landscape.as_stated(), target=None)
    setting = replace(setting, problem=problem, rules=replace(setting.rules, manner=manner))
    for fault in _faults_kept(setting, folder):
        notes.add(
            f"older manner: {fault}",
            f"the runs of {setting.description} follow version {manner.release}, which began "
            f"them: {fault}. A new folder does not have this fault",
        )
    return setting


def _faults_kept(setting: Setting, folder: Path) -> Iterator[str]:
    """Yield the faults of its manner that can show in this setting's numbers."""
    manner, problem = setting.rules.manner, setting.problem
    if manner.logs_raw_values and problem.own_problem is not None:
        yield "it logs raw_y and no optimum, and takes ioh's optimum as stated"
    is_users = problem.digest is not None
    if manner.takes_first_value_as_typical and is_users and problem.landscape.optimum == 0:
        yield "after a huge first value, such as a penalty, it may take a small value for 0"
    if setting.is_foreign or manner is CURRENT:
        return
    algorithm, is_compiled = setting.algorithm(), setting.cell.engine == "compiled"
    if manner.holds_half_as_zero and _holds_frequencies(setting, folder):
        yield "it holds a frequency of one half as 0, which biases final_true and checkpoints"
    if manner.selects_unordered and is_compiled and not algorithm.is_built_in:
        yield "its select leaves the chosen points in no order"
    holds_none = not algorithm.parents and not algorithm.is_built_in and not is_compiled
    if manner.evaluated_needs_a_point and holds_none and setting.cell.stop == "evaluated":
        yield "it meets the stop rule 'evaluated' only while a point is held"


def _holds_frequencies(setting: Setting, folder: Path) -> bool:
    """In those releases, any other held solution was measured, and so has a stored value."""
    return Files(folder, setting.cell.scenario).first_entry().get("final_stored") is None
