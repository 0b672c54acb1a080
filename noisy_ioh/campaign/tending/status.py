"""What a campaign has and lacks, and how long the rest can take: `status` and a dry run."""

import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...logfiles import staging
from ...logfiles.completeness import absent_shards
from ...logfiles.plan import Cell, Plan
from ...logfiles.stored import Files
from ...plugins.registry import built_in_registry
from ..checking.reuse import check_reuse
from ..planning.experiment import Experiment
from ..planning.grid import expand
from ..planning.rebuilding import grid_of
from ..planning.setting import Setting
from ..running.run import Check, prepared
from ..running.timing import longest_runs
from ..saving.counter import RunCounter
from ..saving.folder import LogFolder
from ..saving.provenance import source_keys
from ..saving.shards import log_folders, share_of

if TYPE_CHECKING:
    import pandas as pd


class Row(NamedTuple):
    counter: RunCounter
    seconds: float | None  # the most that its missing runs take; None where it was not measured

    @property
    def censored(self) -> float | None:
        return self.counter.censored / self.counter.runs if self.counter.runs else None


@dataclass(frozen=True)
class Status:
    folder: Path
    rows: list[Row]

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        numbers = ["runs", "done", "missing", "censored", "max_seconds"]
        names = ["algorithm", *(key for key in Cell.__annotations__ if key != "runs"), *numbers]
        records = []
        for row in self.rows:
            counter = row.counter
            values = counter.wanted, counter.runs, counter.lacking, row.censored, row.seconds
            counts = dict(zip(numbers, values, strict=True))
            records.append({"algorithm": counter.cell.algorithm} | asdict(counter.cell) | counts)
        return pd.DataFrame(records, columns=names).astype(dict.fromkeys(numbers[-2:], float))


def status(folder: str | os.PathLike[str]) -> "pd.DataFrame":
    """Return a row for each setting of a log folder, or of the shards in a folder.

    It counts the `runs` that are planned, `done` and `missing`. `censored` is the share of those
    done that did not meet their stop rule. `max_seconds` is what the missing ones take on one core
    if each uses its whole budget; it is NaN where that would need a plugin to be run.
    """
    return folder_status(Path(folder).expanduser()).frame()


def experiment_status(experiment: Experiment, check: Check | None = None) -> Status:
    """A dry run refuses what a run would refuse, and writes nothing."""
    experiment, settings, registry = prepared(experiment, check)
    folder = LogFolder(experiment.out, settings, experiment.shard, experiment.extend)
    check_reuse(folder, settings, registry)
    return _timed(folder.path, list(folder.counters.values()), settings)


def folder_status(path: Path) -> Status:
    """Count a folder's runs, without taking its lock or running a plugin."""
    plans, notes = log_folders(path), Notes()
    planned = [cell for plan in plans.values() for cell in plan.cells]
    most_runs = {cell.key: cell for cell in sorted(planned, key=lambda cell: cell.runs)}
    cells = [most_runs[key] for key in dict.fromkeys(cell.key for cell in planned)]
    shard = plans[path].shard if path in plans else None
    share = share_of(cells, shard)
    counters = {cell.key: RunCounter(cell, share[cell.key]) for cell in cells}
    for folder, plan in plans.items():
        for scenario in plan.scenarios:
            for entry, _ in Files(folder, scenario).entries():
                if counter := counters.get((*scenario, entry["instance"])):
                    counter.add(entry)
        note_extension(folder, plan, notes)
    if shard:
        notes.add("shard", f"{path} is shard {shard}, and only its share of the runs is counted")
    elif absent := absent_shards(list(plans.values())):
        notes.add("shard", absent)
    if len({replace(cell, runs=0) for cell in planned}) > len(cells):
        notes.add("shard", "the shards differ in their budgets or seeds, so they cannot be merged")
    unfinished = [counter.cell for counter in counters.values() if counter.lacking]
    plugins = {key for plan in plans.values() for key in plan.plugins}
    grids = [grid_of(cell) for cell in unfinished if not source_keys(cell) & plugins]
    try:
        settings = expand(grids, built_in_registry(), Notes(), next(iter(plans)))
    except NoisyIOHError as error:
        settings = []
        notes.add("untimed", f"the missing runs cannot be timed: {error}")
    notes.warn()
    return _timed(path, list(counters.values()), settings)


def _timed(folder: Path, counters: list[RunCounter], settings: list[Setting]) -> Status:
    """Only the `settings` can be timed."""
    lacking: dict[object, int] = {counter.cell.key: counter.lacking for counter in counters}
    longest = longest_runs([it for it in settings if lacking.get(it.cell.key)])
    seconds = {key: lacking[key] * one_run for key, one_run in longest.items()}
    rows = [Row(it, seconds.get(it.cell.key) if it.lacking else 0.0) for it in counters]
    return Status(folder, [row for row in rows if row.counter.wanted])


def note_extension(folder: Path, plan: Plan, notes: Notes) -> None:
    """Add a note if an `--extend` of this folder is unfinished."""
    place = folder / staging.STAGING
    scenarios = plan.scenarios if place.exists() else []
    if staging.is_half_done(folder):
        notes.add("extension", staging.half_done_note(folder))
    elif count := sum(1 for it in scenarios for _ in Files(place, it).entries()):
        notes.add(
            "extension",
            f"{folder} keeps its old budget until its extension is finished, which has "
            f"{count:,} runs so far. If that has stopped, the same command with --extend goes on. "
            f"To give it up, delete {place}",
        )
