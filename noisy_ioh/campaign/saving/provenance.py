"""Merging an experiment into a folder's plan, or refusing it with the difference named."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from ...core.errors import NoisyIOHError
from ...core.limits import MAX_BUDGET
from ...logfiles.format import PROBLEM_KEY
from ...logfiles.keys import BUDGETS
from ...logfiles.plan import OPERATOR_KINDS, Cell, Plan
from ...plugins.fingerprints import fingerprint
from ..planning.experiment import CONDITIONS
from ..planning.setting import Setting

_ANOTHER_FOLDER = "choose another folder with --out"
SET_ADVICE = (
    "If the code is unchanged, it may depend on the order of a set, which differs between "
    "processes; use sorted(...) there"
)


def conflict(
    folder: Path, subject: str, differences: list[str], advice: str = _ANOTHER_FOLDER
) -> NoisyIOHError:
    return NoisyIOHError(
        f"{folder} holds runs of {subject} that differ from this experiment: "
        f"{'; '.join(differences)}. Nothing was changed; {advice}"
    )


def raises_budget(setting: Setting, logged: Mapping[str, str]) -> bool:
    """Whether one budget is larger than the logged one, and neither is smaller."""
    if not all(str(logged.get(key)).isdecimal() for key in BUDGETS):
        return False
    gains: list[int] = [getattr(setting.rules, key) - int(logged[key]) for key in BUDGETS]
    return min(gains) >= 0 and max(gains) > 0


def check_conditions(folder: Path, setting: Setting, logged: dict[str, str], extend: bool) -> None:
    """Refuse a setting that differs from the attributes of its `logged` runs."""
    wanted, is_larger = setting.attributes, raises_budget(setting, logged)
    keys = [key for key in CONDITIONS if logged.get(key) != wanted.get(key)]
    keys = [key for key in keys if not (extend and is_larger and key in BUDGETS)]
    differences = [
        f"{key.replace('_', '-')} is {shown_condition(logged, key)} there, "
        f"{shown_condition(wanted, key)} here"
        for key in keys
    ]
    if any(logged.get(key) != wanted.get(key) for key in ("plugin_source", PROBLEM_KEY)):
        code = " or ".join(setting.sources) or "an operator"
        differences.append(f"the plugin source of {code} has changed")
    if ("optimum" in logged) != ("optimum" in wanted):
        differences.append("one of the two problems is ioh's own, and the other is not")
    if not differences:
        return
    advice = _ANOTHER_FOLDER
    if len(differences) == len(set(keys) & set(BUDGETS)) and is_larger:
        advice = f"give --extend (extend=True in Python) to raise the budget, or {advice}"
    elif extend:
        advice = f"--extend can only raise a budget, so {advice}"
    raise conflict(folder, setting.description, differences, advice)


def shown_condition(conditions: Mapping[str, object], key: str) -> str:
    value = "not set" if conditions.get(key) is None else str(conditions[key])
    return "unlimited" if key in BUDGETS and value == str(MAX_BUDGET) else value


def changed_sources(plan: Plan, settings: list[Setting]) -> list[str]:
    """List the code that both use, but with different digests. Built-in code has none."""
    planned = {key for cell in plan.cells for key in source_keys(cell)} | plan.plugins.keys()
    sources = {
        key: setting.sources.get(key) for setting in settings for key in source_keys(setting.cell)
    }
    return [
        key
        for key in sorted(planned & sources.keys())
        if plan.plugins.get(key, {}).get("source") != sources[key]
    ]


def merged(
    folder: Path, old: Plan, settings: list[Setting], has_runs: Callable[[Cell], bool]
) -> Plan:
    """Add the settings to the `old` plan. Changed code is refused if it has made runs."""
    changed = changed_sources(old, settings)
    for key in changed:
        if any(key in source_keys(cell) and has_runs(cell) for cell in old.cells):
            recorded = old.plugins.get(key, {})
            source = recorded.get("file") or recorded.get("package")
            fault = f"its source{f' ({source})' if source else ''} has changed"
            fault += "" if "file" in recorded else f". {SET_ADVICE}"
            if "source" not in recorded:
                fault = "they were made with a built-in of that name, or its digest is lost"
            advice = f"use the code as it was when they were made, or {_ANOTHER_FOLDER}"
            raise conflict(folder, f"the {key}", [fault], advice)
    # Cells that share files share their conditions. Where they differ here, no run is logged yet,
    # or the budget is being raised.
    conditions = {
        setting.cell.scenario: {key: getattr(setting.cell, key) for key in CONDITIONS}
        for setting in settings
    }
    cells = {cell.key: replace(cell, **conditions.get(cell.scenario, {})) for cell in old.cells}
    for cell in (setting.cell for setting in settings):
        started = cell.key in cells and has_runs(cell)
        cells[cell.key] = replace(cell, runs=max(cell.runs, cells[cell.key].runs if started else 0))
    plugins = {key: plugin for key, plugin in old.plugins.items() if key not in changed}
    for setting in {tuple(setting.sources.items()): setting for setting in settings}.values():
        plugins |= _plugins_of(setting, folder)
    return Plan(list(cells.values()), plugins, list(old.versions))


def source_keys(cell: Cell) -> set[str]:
    """Return the keys under which a plan would record the code of this cell."""
    kinds = (*OPERATOR_KINDS, "problem")
    keys = {f"{kind} {spec.partition('(')[0]}" for kind in kinds if (spec := getattr(cell, kind))}
    return keys | {f"problem {cell.problem} n={cell.n} instance={cell.instance}"}


def _plugins_of(setting: Setting, folder: Path) -> dict[str, dict[str, str]]:
    plugins = {key: {"source": source} for key, source in setting.sources.items()}
    for kind, recipe in setting.recipes.items():
        key, origin = f"{kind} {recipe.spec.name}", recipe.origin
        if origin.file:
            plugins[key]["file"] = relative(Path(origin.file.path), folder)
        elif origin.version:
            plugins[key]["package"] = f"{origin.name} {origin.version}"
        if not origin.file and (unordered := fingerprint(recipe.code, origin, ordered=False)):
            plugins[key]["unordered"] = unordered
    return plugins


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return str(path)
