"""`noisy-ioh remove` as a Python call.

The plan changes last. Until then it lists the settings, so the same command finds them again.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import NoisyIOHError
from ...logfiles.atomic import write_file
from ...logfiles.format import FORMAT_KEY, ScenarioKey
from ...logfiles.plan import AXES, PLAN_FILE, Cell, Plan
from ...logfiles.staging import STAGING
from ...logfiles.stored import Files, remove_if_empty
from ..saving.locking import locked
from ..saving.provenance import source_keys
from ..saving.shards import log_folders
from .selection import selected


def remove(
    folder: str | os.PathLike[str],
    *,
    problem: Any = None,
    instance: Any = None,
    n: Any = None,
    noise: Any = None,
    mutation: Any = None,
    reevaluation: Any = None,
    optimizer: Any = None,
    yes: bool = False,
) -> int:
    """Take the settings that match out of a log folder, and return how many runs went with them.

    Each argument takes a value or a list. A parameter that a spec leaves out matches any value.
    Unless `yes`, this lists the settings and asks.
    """
    given = dict(locals())
    path, yes = Path(given.pop("folder")).expanduser(), given.pop("yes")
    return remove_settings(path, given, asks=not yes, lists=not yes) or 0


def remove_settings(path: Path, given: dict[str, Any], *, asks: bool, lists: bool) -> int | None:
    """Return the number of runs removed, or None if the user declined."""
    given = {axis: value for axis, value in given.items() if value is not None}
    with ExitStack() as stack:
        for folder in (folders := list(log_folders(path))):
            _refuse_links(path, [folder / PLAN_FILE, folder / STAGING])
            stack.enter_context(locked(folder))
        if not given:
            flags = ", ".join(f"--{axis}" for axis in AXES)
            raise NoisyIOHError(f"say which settings to remove, with one or more of {flags}")
        plans = {folder: log_folders(folder)[folder] for folder in folders}
        chosen = set(selected([cell for plan in plans.values() for cell in plan.cells], given))
        runs = Counter[str]()
        for folder, plan in plans.items():
            for scenario, cells, is_whole in _affected(plan, chosen):
                counts = _checked_counts(path, folder, scenario, is_whole)
                runs.update({cell.description: counts[cell.instance] for cell in cells})
        if lists:
            for description, count in runs.items():
                print(f"{count:>9,} runs of {description}")
            print(f"That is {len(runs):,} setting(s) and {runs.total():,} runs.")
        if asks and not _is_agreed():
            return None
        for folder, plan in plans.items():
            _take_out(folder, plan, chosen)
    return runs.total()


def _is_agreed() -> bool:
    try:
        return input("Remove them for good? [y/N] ").strip().lower() in ("y", "yes")
    except (EOFError, OSError, RuntimeError):  # no keyboard, as in a batch job
        raise NoisyIOHError(
            "nobody answered, so nothing was removed; give --yes (yes=True in Python)"
        ) from None


def _affected(plan: Plan, chosen: set[Cell]) -> Iterator[tuple[ScenarioKey, list[Cell], bool]]:
    """Yield each scenario with its chosen cells, and whether those are all that it has."""
    going: dict[ScenarioKey, list[Cell]] = defaultdict(list)
    staying = {cell.scenario for cell in plan.cells if cell not in chosen}
    for cell in filter(chosen.__contains__, plan.cells):
        going[cell.scenario].append(cell)
    return ((scenario, cells, scenario not in staying) for scenario, cells in going.items())


def _checked_counts(
    root: Path, folder: Path, scenario: ScenarioKey, is_whole: bool
) -> Counter[int]:
    """Count the runs of each instance. All that could stop the removal is refused here."""
    files, counts = Files(folder, scenario), Counter[int]()
    for it in (files, Files(folder / STAGING, scenario)):
        _refuse_links(root, it.paths)
        _refuse_foreign(it)
        if not is_whole:
            it.read()
    with suppress(NoisyIOHError):  # a damaged setting can still be removed as a whole
        for entry, _ in files.entries():
            counts[entry["instance"]] += 1
    return counts


def _refuse_links(root: Path, paths: list[Path]) -> None:
    for path in paths:
        if path.resolve() != root.resolve() / path.relative_to(root):
            raise NoisyIOHError(
                f"{path} is a link, or lies behind one, and `remove` follows no link. Nothing "
                "was removed; delete the link yourself, and give the command again"
            )


def _refuse_foreign(files: Files) -> None:
    """Our files may be cut short, but they begin as we began them."""
    for path, start in ((files.index, b'{"version"'), (files.data, b"evaluations")):
        with suppress(FileNotFoundError), path.open("rb") as file:
            line = file.readline().removeprefix(b"\xef\xbb\xbf")
            is_others_index = b'"scenarios"' in line and FORMAT_KEY.encode() not in line
            if is_others_index or not start.startswith(line[: len(start)]):
                raise NoisyIOHError(
                    f"{path} is not as noisy-ioh wrote it. Nothing was removed; move that file "
                    "away, and give the command again"
                )


def _take_out(folder: Path, plan: Plan, chosen: set[Cell]) -> None:
    kept = [cell for cell in plan.cells if cell not in chosen]
    if len(kept) == len(plan.cells):
        return
    for scenario, cells, is_whole in _affected(plan, chosen):
        instances = {cell.instance for cell in cells}
        for files in (Files(folder / STAGING, scenario), Files(folder, scenario)):
            index, runs = (None if is_whole else files.read()) or ({}, {})
            staying = {key: run for key, run in runs.items() if key[0] not in instances}
            if not staying:
                files.delete()
            elif len(staying) < len(runs):
                files.replace(index, staying)
            else:
                files.settle()
    remove_if_empty(folder / STAGING)
    used = {key for cell in kept for key in source_keys(cell)}
    unused = {key for cell in chosen for key in source_keys(cell)} - used
    plugins = {key: plugin for key, plugin in plan.plugins.items() if key not in unused}
    write_file(folder / PLAN_FILE, replace(plan, cells=kept, plugins=plugins).text())
