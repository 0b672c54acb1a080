"""`noisy-ioh run` as a Python call."""

import inspect
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import NoisyIOHError, unknown
from ..core.notes import Notes
from ..core.signals import orderly_termination
from ..logfiles.plan import Cell
from ..logfiles.unconfirmed import obstacle_note
from ..plugins.registry import Registry, default_registry
from ..rules import Budget
from .cluster import cluster_workers
from .confirming import evidence_of, note_in_advance
from .dispatch import dispatch
from .experiment import Experiment, load_experiment
from .extension import widened
from .folder import LogFolder, open_folder
from .grid import expand
from .outlook import Outlook
from .progress import Progress, shown
from .provenance import changed_sources
from .reuse import check_reuse
from .setting import Setting
from .shards import place_of
from .tally import Tally, recount_successes
from .workers import local_workers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Campaign:
    folder: Path
    tallies: list[Tally]
    computed: int
    unconfirmed: dict[Cell, str]  # where the stop rule is the obstacle, a note that says so
    drawn_at_random: set[Cell] = field(default_factory=set)

    def pools(self) -> list[list[Tally]]:
        """Random instances are samples of one problem, and so stand together."""
        pools: dict[object, list[Tally]] = {}
        for tally in self.tallies:
            cell = tally.cell
            pools.setdefault(cell.scenario if cell in self.drawn_at_random else cell, []).append(
                tally
            )
        return list(pools.values())

    def closing_notes(self) -> Notes:
        notes = Notes()
        for text in self.unconfirmed.values():
            notes.add("confirmed", text)
        return notes


def run_experiment(
    file: str | os.PathLike[str] | None = None,
    *,
    problem: Any = None,
    instance: Any = None,
    n: Any = None,
    noise: Any = None,
    mutation: Any = None,
    reevaluation: Any = None,
    optimizer: Any = None,
    runs: int | None = None,
    max_iterations: Budget = None,
    max_evaluations: Budget = None,
    stop: str | None = None,
    target: str | float | None = None,
    checkpoints: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    plugin: Any = None,
    out: str | os.PathLike[str] | None = None,
    extend: bool | None = None,
    shard: str | tuple[int, int] | None = None,
) -> Path:
    """Compute the runs of a grid that its log folder lacks, and return that folder.

    The arguments are the flags of `noisy-ioh run`, and override the experiment `file`.
    Those from `problem` to `optimizer`, and `plugin`, take a value or a list.
    Operator objects can also come in a dict, whose keys name them in the logs.
    With a `shard`, the folder is that shard's own, inside `out`.
    """
    given = dict(locals())
    campaign = run_campaign(load_experiment(given.pop("file"), given))
    campaign.closing_notes().warn()
    return campaign.folder


def dry_run(file: str | os.PathLike[str] | None = None, **options: Any) -> "pd.DataFrame":
    """What `run_experiment` would compute with these arguments, in a table like that of `status`.

    It refuses what that call would refuse, and writes nothing.
    """
    known = inspect.signature(run_experiment).parameters
    for name in options.keys() - known.keys():
        raise NoisyIOHError(unknown("argument", name, known))
    return outlook_of(load_experiment(file, options)).frame()


def outlook_of(experiment: Experiment) -> Outlook:
    experiment, settings, registry = _prepared(experiment)
    folder = LogFolder(experiment.out, settings, experiment.shard, experiment.extend)
    check_reuse(folder, settings, registry)
    return Outlook.measured(folder.path, list(folder.tallies.values()), settings)


def _prepared(experiment: Experiment) -> tuple[Experiment, list[Setting], Registry]:
    registry, notes = default_registry().extended(experiment.plugins), Notes()
    out, shard = place_of(experiment.out, experiment.shard)
    if shard and not experiment.shard:
        notes.add("shard", f"{out} is shard {shard}, so it gets only that share of the runs")
    settings = expand(experiment.grids, registry, notes, out)
    if experiment.extend:
        settings = widened(settings, out, registry, notes)
    if experiment.recorded:
        for key in changed_sources(experiment.recorded, settings):
            notes.add(
                "source", f"the source of the {key} is not the one that the experiment file records"
            )
    if experiment.scheduler is not None and experiment.jobs is not None:
        notes.add("jobs", "jobs does not apply with a scheduler, whose workers do the runs")
    for setting in settings:
        note_in_advance(setting, notes)
    notes.warn()
    return replace(experiment, out=out, shard=shard), settings, registry


def run_campaign(experiment: Experiment) -> Campaign:
    experiment, settings, registry = _prepared(experiment)
    if experiment.scheduler is None:
        opened_workers = local_workers(settings, experiment.jobs)
    else:
        opened_workers = cluster_workers(settings, experiment.scheduler)
    opened_folder = open_folder(experiment.out, settings, experiment.shard, experiment.extend)
    with orderly_termination(), opened_workers as workers, opened_folder as folder:
        check_reuse(folder, settings, registry)
        folder.begin()
        missing, progress = folder.missing(), Progress(settings, folder.tallies)
        with shown(progress):
            dispatch(settings, folder, workers, progress)
        folder.finish()
        own = [it for it in settings if it.subject.own_problem is not None]
        recount_successes([folder.tallies[it.cell.key] for it in own], experiment.out)
    unconfirmed = {
        setting.cell: obstacle_note(setting.description, evidence)
        for setting in settings
        if (evidence := evidence_of(setting, folder.tallies[setting.cell.key]))
    }
    tallies = [tally for tally in folder.tallies.values() if tally.wanted]
    drawn = {it.cell for it in settings if it.subject.recipe and it.subject.recipe.has_instances}
    return Campaign(experiment.out, tallies, missing, unconfirmed, drawn)
