"""Computing the runs that an experiment's log folder lacks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ...confirming import chance_undisturbed, note_after_runs, note_before_runs
from ...core.notes import Notes
from ...core.progress import shown
from ...core.signals import orderly_termination
from ...logfiles.plan import Cell
from ...operators.forms import NEVER
from ...plugins.registry import Registry, default_registry
from ..checking.reuse import check_reuse
from ..planning.experiment import Experiment
from ..planning.grid import expand
from ..planning.setting import Setting
from ..saving.counter import RunCounter, recount_successes
from ..saving.extension import widened
from ..saving.folder import open_folder
from ..saving.provenance import changed_sources
from ..saving.shards import place_of
from .cluster import cluster_workers
from .dispatch import dispatch
from .progress import Progress
from .workers import local_workers

Check = Callable[[Experiment, list[Setting]], None]  # may refuse, before anything is written


@dataclass(frozen=True)
class Campaign:
    """What a finished call of `run` has to report."""

    folder: Path
    pools: list[list[RunCounter]]  # a setting alone, or all random instances of one together
    computed: int
    unconfirmed: dict[Cell, str]  # where the stop rule is an obstacle, a note that says so

    def closing_notes(self) -> Notes:
        notes = Notes()
        for text in self.unconfirmed.values():
            notes.add("confirmed", text)
        return notes


def prepared(
    experiment: Experiment, check: Check | None
) -> tuple[Experiment, list[Setting], Registry]:
    """Load the plugins, expand the grids and give the notes on them. Nothing is written yet."""
    registry, notes = default_registry().extended(experiment.plugins), Notes()
    out, shard = place_of(experiment.out, experiment.shard)
    if shard and not experiment.shard:
        notes.add("shard", f"{out} is shard {shard}, so it gets only that share of the runs")
    settings = expand(experiment.grids, registry, notes, out)
    if check:
        check(experiment, settings)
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
        optimum = setting.problem.landscape.optimum
        if text := note_before_runs(_chance_undisturbed(setting), setting.rules, optimum):
            notes.add("confirmed", f"for {setting.description}, {text}")
    notes.warn()
    return replace(experiment, out=out, shard=shard), settings, registry


def run_campaign(experiment: Experiment, check: Check | None = None) -> Campaign:
    experiment, settings, registry = prepared(experiment, check)
    if experiment.scheduler is None:
        opened_workers = local_workers(settings, experiment.jobs)
    else:
        opened_workers = cluster_workers(settings, experiment.scheduler)
    opened_folder = open_folder(experiment.out, settings, experiment.shard, experiment.extend)
    with orderly_termination(), opened_workers as workers, opened_folder as folder:
        check_reuse(folder, settings, registry)
        folder.begin()
        missing, progress = folder.missing(), Progress(settings, folder.counters)
        with shown(progress):
            dispatch(settings, folder, workers, progress)
        folder.finish()
        own = [it for it in settings if it.problem.own_problem is not None]
        recount_successes([folder.counters[it.cell.key] for it in own], experiment.out)
    unconfirmed = {
        it.cell: note_after_runs(it.description, evidence)
        for it in settings
        if (evidence := folder.counters[it.cell.key].delays.evidence(_chance_undisturbed(it)))
    }
    pools: dict[object, list[RunCounter]] = {}
    for setting in settings:
        cell, recipe = setting.cell, setting.problem.recipe
        if (counter := folder.counters[cell.key]).wanted:
            pool = cell.scenario if recipe and recipe.has_instances else cell
            pools.setdefault(pool, []).append(counter)
    return Campaign(experiment.out, list(pools.values()), missing, unconfirmed)


def _chance_undisturbed(setting: Setting) -> float | None:
    policy = setting.built.get("reevaluation") if "reevaluation" in setting.recipes else NEVER
    return chance_undisturbed(setting.built.get("noise"), policy)
