"""What a worker hands in: some runs as the text of their logs."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from ...version import __version__


class Outcome(NamedTuple):
    run: int
    success: bool
    iterations: int | None
    evaluations: int
    best_true: float

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> "Outcome":
        numbers = entry.get("iterations"), entry["evals"], entry["best"]["y"]
        return cls(entry["run"], bool(entry["success"]), *numbers)


@cache
def _versions() -> dict[str, str]:
    packages = {package: version(package) for package in ("ioh", "numpy", "numba")}
    return {"noisy_ioh": __version__, "python": platform.python_version(), **packages}


@dataclass
class Batch:
    """The first runs of a task. An error comes after the runs that finished before it."""

    outcomes: list[Outcome] = field(default_factory=list)
    entries: list[str] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    error: str | None = None
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=_versions)  # of the process that made it
