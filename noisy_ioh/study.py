"""`noisy-ioh run` as a Python call. It stands above the report, to check a file's plots first."""

import inspect
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .campaign.planning.experiment import Experiment, load_experiment
from .campaign.planning.setting import Setting
from .campaign.running.run import run_campaign
from .campaign.tending.status import experiment_status
from .core.errors import NoisyIOHError, unknown
from .rules import Budget

if TYPE_CHECKING:
    import pandas as pd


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
    campaign = run_campaign(load_experiment(given.pop("file"), given), check_report)
    campaign.closing_notes().warn()
    return campaign.folder


def dry_run(file: str | os.PathLike[str] | None = None, **options: Any) -> "pd.DataFrame":
    """What `run_experiment` would compute with these arguments, in a table like that of `status`.

    It refuses what that call would refuse, and writes nothing.
    """
    known = inspect.signature(run_experiment).parameters
    for name in options.keys() - known.keys():
        raise NoisyIOHError(unknown("argument", name, known))
    return experiment_status(load_experiment(file, options), check_report).frame()


def check_report(experiment: Experiment, settings: list[Setting]) -> None:
    """Refuse the plots and names of which it is clear before the runs that they cannot work."""
    if experiment.plots or any("name" in grid for grid in experiment.grids):
        from .report.rehearsal import rehearse

        rehearse(experiment, settings)
