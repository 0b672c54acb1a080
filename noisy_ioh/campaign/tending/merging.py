"""`noisy-ioh merge` as a Python call. It copies runs as text, and runs no plugin.

All is checked first. Then the plan is written, so the folder says that it is partial until its
last setting is in. A run that is met again counts once, so the same command can always be repeated.
"""

import json
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...logfiles import staging
from ...logfiles.atomic import write_file
from ...logfiles.completeness import absent_shards
from ...logfiles.format import Index, ScenarioKey, attributes_of, logged_manner
from ...logfiles.keys import BUDGETS
from ...logfiles.plan import PLAN_FILE, Cell, Plan
from ...logfiles.reader import PathLike, Paths, as_paths
from ...logfiles.stored import Files, Runs, remove_if_empty
from ..planning.experiment import CONDITIONS
from ..saving.locking import locked, note_upload_trap, plan_to_add_to
from ..saving.provenance import relative, shown_condition, source_keys
from ..saving.shards import log_folders
from .status import note_extension

Plans = dict[Path, Plan]


def merge(*folders: Paths, out: PathLike) -> Path:
    """Put the runs of log folders or shards into the folder `out`, and return that.

    If `out` is a log folder already, it keeps its runs. The `folders` stay as they are.
    """
    merge_folders(as_paths(folders), target := Path(out).expanduser())
    return target


def merge_folders(paths: list[Path], out: Path) -> tuple[int, int]:
    """Return how many folders were merged, and how many runs `out` then holds."""
    notes, is_new = Notes(), not out.exists()
    sources = _sources(paths, out, notes)
    try:
        with locked(out):
            old = plan_to_add_to(out)
            if old.shard:
                raise NoisyIOHError(f"{out} is a shard; choose another --out")
            plans = {out: old} | sources
            plan = Plan(_cells(plans), _plugins(plans, out), _versions(plans))
            scenarios = {it: [out] for it in plan.scenarios}
            for folder, source in sources.items():
                for scenario in source.scenarios:
                    scenarios[scenario].append(folder)
            missing = sum(cell.runs for cell in plan.cells)
            planned = {cell.key: cell.runs for cell in plan.cells}
            for scenario, folders in scenarios.items():
                _, runs = _joined(scenario, folders)
                missing -= sum(run <= planned.get((*scenario, it), 0) for it, run in runs)
            write_file(out / PLAN_FILE, plan.text())
            total = sum(_copy(scenario, folders, out) for scenario, folders in scenarios.items())
    finally:
        if is_new:
            with suppress(OSError):
                remove_if_empty(out)
    if missing:
        absent = absent_shards(list(sources.values()))
        notes.add(
            "partial",
            f"{out} is partial: it lacks {missing:,} of its {sum(planned.values()):,} runs"
            f"{f', and {absent}' if absent else ''}. Merge again when they are done, or compute "
            f"them with `noisy-ioh run` on its {PLAN_FILE}",
        )
    note_upload_trap(out)
    notes.warn()
    return len(sources), total


def _sources(paths: list[Path], out: Path, notes: Notes) -> Plans:
    found: dict[Path, tuple[Path, Plan]] = {}
    for path in paths:
        for folder, plan in log_folders(path).items():
            found.setdefault(folder.resolve(), (folder, plan))
            if out.resolve().is_relative_to(path.resolve()):
                raise NoisyIOHError(
                    f"--out {out} is or lies in {path}, which a merge leaves alone. To add runs "
                    "to a log folder, name it only after --out"
                )
            if folder.resolve().is_relative_to(out.resolve()):
                raise NoisyIOHError(
                    f"{folder} lies in {out}, which would then hold its runs twice; choose "
                    "another --out"
                )
    for folder, plan in found.values():
        if staging.is_half_done(folder):
            raise NoisyIOHError(staging.half_done_note(folder))
        note_extension(folder, plan, notes)
        listed = {Files(folder, cell.scenario).index for cell in plan.cells}
        for index in sorted(set(folder.rglob("IOHprofiler*.json")) - listed):
            if staging.STAGING not in index.relative_to(folder).parts:
                notes.add(
                    "unlisted", f"{index} is left out, as {folder / PLAN_FILE} does not list it"
                )
    return dict(found.values())


def _conflict(first: Path, second: Path, subject: str, cause: str) -> NoisyIOHError:
    return NoisyIOHError(
        f"{first} and {second} cannot be merged, as they differ in {subject}: {cause}. "
        "Nothing was changed"
    )


def _cells(plans: Plans) -> list[Cell]:
    """Two formulas may give one budget. So among folders that have runs, the indexes decide."""
    planned = [(folder, cell) for folder, plan in plans.items() for cell in plan.cells]
    known: dict[ScenarioKey, list[tuple[Path, dict[str, Any]]]] = defaultdict(list)
    for folder, cell in planned:
        if Files(folder, cell.scenario).index.exists():
            known[cell.scenario].append((folder, _conditions(cell)))
    cells: dict[object, Cell] = {}
    for folder, cell in planned:
        own = _conditions(cell)
        others = known.setdefault(cell.scenario, [(folder, own)])
        first, model = others[0]
        if not any(own == conditions for _, conditions in others):
            raise _conflict(first, folder, cell.description, _differences(model, own))
        runs = max(cell.runs, cells.get(cell.key, cell).runs)
        cells[cell.key] = replace(cell, runs=runs, **model)
    return list(cells.values())


def _conditions(cell: Cell) -> dict[str, Any]:
    return {key: getattr(cell, key) for key in CONDITIONS}


def _differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    keys = [key for key in old | new if old.get(key) != new.get(key)]
    text = "; ".join(
        f"{key.replace('_', '-')} is {shown_condition(old, key)[:60]} in the first, "
        f"{shown_condition(new, key)[:60]} in the second"
        for key in keys
    )
    advice = ". `noisy-ioh run --extend` raises the smaller budget"
    return text + advice if set(keys) <= set(BUDGETS) else text


def _plugins(plans: Plans, out: Path) -> dict[str, dict[str, str]]:
    """Plugins' paths are relative to the folder. Of several copies of a file, one is named."""
    first: dict[str, tuple[Path, dict[str, str]]] = {}
    files: dict[str | None, list[Path]] = defaultdict(list)
    for folder, plan in plans.items():
        used = {key for cell in plan.cells for key in source_keys(cell)}
        for key in sorted(used | plan.plugins.keys()):
            plugin = plan.plugins.get(key, {})  # empty for what is built in
            other, known = first.setdefault(key, (folder, plugin))
            if known.get("source") != plugin.get("source"):
                raise _conflict(other, folder, f"the {key}", "its source is not the same")
            if "file" in plugin:
                files[plugin.get("source")].append((folder.resolve() / plugin["file"]).resolve())
    named = {
        source: {"file": relative(next(filter(Path.exists, copies), copies[0]), out)}
        for source, copies in files.items()
    }
    return {
        key: plugin | named.get(plugin.get("source"), {})
        for key, (_, plugin) in first.items()
        if plugin
    }


def _versions(plans: Plans) -> list[dict[str, str]]:
    found = (versions for plan in plans.values() for versions in plan.versions)
    return list({json.dumps(versions, default=str): versions for versions in found}.values())


def _joined(scenario: ScenarioKey, folders: list[Path]) -> tuple[Index, Runs]:
    """Return the first folder's index, and the runs of all."""
    found = {folder: it for folder in folders if (it := Files(folder, scenario).read())}
    if not found:
        return {}, {}
    subject = "{} on {} at n={}".format(*scenario)
    first, (model, _) = next(iter(found.items()))
    joined: Runs = {}
    for folder, (index, runs) in found.items():
        if cause := _index_difference(model, index):
            raise _conflict(first, folder, subject, cause)
        for key, run in runs.items():
            if joined.setdefault(key, run) != run:
                other = next(it for it, (_, held) in found.items() if key in held)
                cause = "other code or other package versions must have made one of them"
                raise _conflict(other, folder, f"run {key[1]} of {subject}", cause)
    return model, joined


def _index_difference(first: Index, second: Index) -> str | None:
    old, new = attributes_of(first), attributes_of(second)
    if logged_manner(old) != logged_manner(new):
        return (
            f"different releases of noisy_ioh began them (in manners {logged_manner(old)} and "
            f"{logged_manner(new)}), which can change the runs. A report can read both folders"
        )
    for key in ("maximization", "run_attributes", "attributes"):
        old[key], new[key] = str(first.get(key)), str(second.get(key))
    return _differences(old, new) if old != new else None


def _copy(scenario: ScenarioKey, folders: list[Path], out: Path) -> int:
    files, (index, runs) = Files(out, scenario), _joined(scenario, folders)
    if len(runs) > sum(1 for _ in files.entries()):
        files.replace(index, runs)
    files.settle()
    return len(runs)
