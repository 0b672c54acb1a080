"""Raising a budget: which logged runs are kept, and which must be computed again."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...logfiles.format import ScenarioKey
from ...logfiles.keys import BUDGETS
from ...logfiles.plan import read_plan
from ...logfiles.staging import STAGING
from ...logfiles.stored import Files
from ...operators.forms import samples_of
from ...plugins.registry import Registry
from ...rules import Rules
from ..planning.rebuilding import rebuilt
from ..planning.setting import Setting
from .provenance import raises_budget


def logged_rules(setting: Setting, logged: Mapping[str, str], files: Files) -> Rules:
    """Return the setting's rules, under the budget that its logged runs had."""
    iterations, evaluations = (int(logged[key]) for key in BUDGETS)
    moments = tuple(files.first_entry().get("held", {}).get("evals", ()))
    return replace(
        setting.rules, max_iterations=iterations, max_evaluations=evaluations, checkpoints=moments
    )


def is_unchanged(entry: Mapping[str, Any], setting: Setting, old: Rules) -> bool:
    """Whether a run under the `old` rules is sure to be logged the same under the setting's."""
    new = setting.rules
    if new.checkpoints != old.checkpoints or "budget" in setting.recipes["optimizer"].wants:
        return False
    more_evaluations = new.max_evaluations > old.max_evaluations
    # A refused measurement cuts an iteration short, and the run may be a success all the same.
    measurement = samples_of(setting.built.get("reevaluation"))
    if more_evaluations and entry["evals"] + measurement > old.max_evaluations:
        return False
    if entry["success"] and new.stop != "budget":
        return True
    if entry.get("iterations") == old.max_iterations:
        return new.max_iterations == old.max_iterations
    return not more_evaluations  # its next iteration may have been too costly to begin


def widened(
    settings: list[Setting], folder: Path, registry: Registry, notes: Notes
) -> list[Setting]:
    """An index has one budget, so all its runs are extended, whether asked for or not."""
    by_scenario: dict[ScenarioKey, dict[int, Setting]] = defaultdict(dict)
    for setting in settings:
        by_scenario[setting.cell.scenario][setting.cell.instance] = setting
    raised = []
    for scenario, asked in by_scenario.items():
        first = next(iter(asked.values()))
        logged = Files(folder, scenario).attributes()
        if logged is None or not raises_budget(first, logged):
            continue
        raised.append(scenario)
        for instance, runs in _last_runs(folder, scenario).items():
            if instance not in asked:
                asked[instance] = _other_instance(first, instance, settings, registry, folder)
            elif asked[instance].cell.runs >= runs:
                continue
            asked[instance] = replace(
                asked[instance], cell=replace(asked[instance].cell, runs=runs)
            )
            notes.add(
                "widened",
                f"all {runs:,} runs of {asked[instance].cell.description} get the larger budget, "
                "since the runs and instances of a setting share one",
            )
    plan = read_plan(folder) if raised else None
    if others := [cell for cell in plan.cells if cell.scenario not in by_scenario] if plan else []:
        notes.add(
            "not extended",
            f"{len(others):,} setting(s) in {folder} are not in this experiment and keep their "
            f"budget, such as {others[0].description}",
        )
    return [setting for asked in by_scenario.values() for setting in asked.values()]


def _last_runs(folder: Path, scenario: ScenarioKey) -> dict[int, int]:
    """Find the highest number of a run on each instance."""
    last: dict[int, int] = defaultdict(int)
    for place in (folder, folder / STAGING):
        for entry, _ in Files(place, scenario).entries():
            last[entry["instance"]] = max(last[entry["instance"]], entry["run"])
    return last


def _other_instance(
    model: Setting, instance: int, settings: list[Setting], registry: Registry, folder: Path
) -> Setting:
    cell = replace(model.cell, instance=instance)
    for setting in rebuilt([cell], settings, registry, folder):
        if setting.cell.key == cell.key and setting.rules == model.rules:
            return setting
    raise NoisyIOHError(
        f"{folder} also holds instance {instance} of {model.description}, and the instances of a "
        "setting share one budget. Nothing was changed; add that instance to the experiment"
    )
