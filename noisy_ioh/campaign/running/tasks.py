"""What goes to a worker, and what comes back."""

import platform
import time
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version

from ...core.blame import blame
from ...logfiles.format import RunText, record_texts
from ...version import __version__
from ..planning.setting import Parcel, Setting

_SECONDS_PER_TASK = 0.5  # then a worker hands in what it has, so that a kill loses little


@cache
def _versions() -> dict[str, str]:
    packages = {package: version(package) for package in ("ioh", "numpy", "numba")}
    return {"noisy_ioh": __version__, "python": platform.python_version(), **packages}


@dataclass
class Batch:
    """A worker hands in the first runs of its task, and any error that came after them."""

    runs: list[RunText] = field(default_factory=list)
    error: str | None = None
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=_versions)  # of the process that made it


def perform(work: Setting | Parcel, runs: list[int]) -> Batch:
    """Make as many of the runs as fit a task's time. An error comes back in the batch."""
    batch, where, started = Batch(), "starting a task", time.perf_counter()
    try:
        setting = work.unpack() if isinstance(work, Parcel) else work
        cell, runner = setting.cell, setting.runner()
        deadline = time.monotonic() + _SECONDS_PER_TASK
        for run in runs:
            where = f"run {run} of {setting.description}"
            record = runner(run, None, None)
            batch.runs.append(record_texts(record, cell.instance, run, setting.problem.target))
            if time.monotonic() > deadline:
                break
    except Exception as error:
        batch.error = str(blame(where, error))
    batch.seconds = time.perf_counter() - started
    return batch
