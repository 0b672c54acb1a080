"""What goes to a worker, and what comes back."""

import pickle
import platform
import time
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import NamedTuple

import cloudpickle

from ...core.blame import blame, blamed
from ...core.errors import NoisyIOHError
from ...logfiles.format import RunText, record_texts
from ...version import __version__
from ..planning.setting import Setting

_SECONDS_PER_TASK = 0.5  # then a worker hands in what it has, so that a kill loses little


class Parcel(NamedTuple):
    """A setting, pickled apart so that a worker that cannot load it can say why."""

    version: str
    payload: bytes

    @classmethod
    def of(cls, setting: Setting) -> "Parcel":
        if setting.problem.own_problem is not None:
            raise NoisyIOHError(f"the problem {setting.cell.problem} exists in this process only")
        with blamed(f"{setting.cell.algorithm} cannot be sent to another process"):
            return cls(__version__, cloudpickle.dumps(setting))

    def unpack(self) -> Setting:
        if self.version != __version__:
            raise NoisyIOHError(f"a worker has noisy_ioh {__version__}, not {self.version}")
        with blamed("a worker lacks something that a plugin needs"):
            setting: Setting = pickle.loads(self.payload)
        return setting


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
