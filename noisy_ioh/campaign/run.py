"""`noisy-ioh run` as a Python call."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..core.notes import Notes
from ..logfiles.plan import Cell
from ..logfiles.unconfirmed import obstacle_note
from ..plugins.registry import default_registry
from ..rules import Budget
from .cluster import cluster_workers
from .confirming import evidence_of, note_in_advance
from .dispatch import dispatch
from .experiment import Experiment, load_experiment
from .folder import open_folder
from .grid import expand
from .provenance import changed_sources
from .reuse import check_reuse
from .tally import Tally
from .workers import local_workers


@dataclass(frozen=True)
class Campaign:
    folder: Path
    tallies: list[Tally]
    computed: int
    unconfirmed: dict[Cell, str]  # where the stop rule is the obstacle, a note that says so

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
) -> Path:
    """Compute the runs of a grid that its log folder lacks, and return that folder.

    The arguments are the flags of `noisy-ioh run`, and override the experiment `file`.
    Those from `problem` to `optimizer`, and `plugin`, take a value or a list.
    Operator objects can also come in a dict, whose keys name them in the logs.
    """
    given = dict(locals())
    campaign = run_campaign(load_experiment(given.pop("file"), given))
    campaign.closing_notes().warn()
    return campaign.folder


def run_campaign(experiment: Experiment) -> Campaign:
    registry, notes = default_registry().extended(experiment.plugins), Notes()
    settings = expand(experiment.grids, registry, notes, experiment.out)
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
    if experiment.scheduler is None:
        opened_workers = local_workers(settings, experiment.jobs)
    else:
        opened_workers = cluster_workers(settings, experiment.scheduler)
    with opened_workers as workers, open_folder(experiment.out, settings) as folder:
        check_reuse(folder, settings, registry)
        folder.begin()
        total, missing = sum(setting.cell.runs for setting in settings), folder.missing()
        with tqdm(
            total=total, initial=total - missing, unit="run", disable=None, leave=False
        ) as bar:
            dispatch(settings, folder, workers, bar.update)
    unconfirmed = {
        setting.cell: obstacle_note(setting.description, evidence)
        for setting in settings
        if (evidence := evidence_of(setting, folder.tallies[setting.cell.key]))
    }
    return Campaign(experiment.out, list(folder.tallies.values()), missing, unconfirmed)
