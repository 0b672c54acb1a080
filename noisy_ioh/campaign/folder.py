"""A log folder that is open for writing: its lock, its plan and its files."""

import json
import re
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from ..core.errors import NoisyIOHError, warn
from ..logfiles.appender import Appender, logged_attributes
from ..logfiles.atomic import PENDING, replacing
from ..logfiles.format import UPLOAD_TRAPS, index_path
from ..logfiles.plan import PLAN_FILE, Cell, Plan, parse_plan
from . import provenance
from .setting import Setting
from .tally import Tally
from .tasks import Batch, Outcome

_LOCK = ".lock"
_BEST_POINT = re.compile(r', "x": \[[^]]*\]')


class LogFolder:
    def __init__(self, path: Path, settings: list[Setting]) -> None:
        self.path = path
        self.tallies = {
            it.cell.key: Tally(it.cell, it.subject.landscape.maximize) for it in settings
        }
        self._appenders: dict[object, Appender] = {}
        self._unsaved: dict[object, tuple[list[str], list[str]]] = {}
        self._next_save = 0.0
        self._old = self._old_plan()
        self._plan = provenance.merged(path, self._old, settings, self._has_runs)
        for setting in settings:
            if setting.cell.scenario not in self._appenders:
                self._appenders[setting.cell.scenario] = self._open(setting)

    @property
    def started_cells(self) -> list[Cell]:
        return list(filter(self._has_runs, self._old.cells))

    def changed_sources(self, settings: list[Setting]) -> list[str]:
        return provenance.changed_sources(self._old, settings)

    def begin(self) -> None:
        """The first write. Call it once nothing more can be refused."""
        old, plan = self._old, self._plan
        (self.path / PENDING).unlink(missing_ok=True)
        for appender in self._appenders.values():
            appender.repair()
        if set(plan.cells) != set(old.cells) or plan.plugins != old.plugins or self.missing():
            with replacing(self.path / PLAN_FILE) as scratch:
                scratch.write_bytes(plan.text().encode())

    def _old_plan(self) -> Plan:
        file = self.path / PLAN_FILE
        if file.exists():
            if plan := parse_plan(file.read_bytes(), file):
                return plan
            raise NoisyIOHError(f"the logs would replace your {file}; choose another --out")
        for entry in self.path.iterdir():
            if not entry.name.startswith(".") and entry.suffix != ".md":
                raise NoisyIOHError(
                    f"{self.path} holds {entry.name} and is no noisy-ioh log folder; "
                    "choose a new or empty one with --out"
                )
        return Plan()

    def _has_runs(self, cell: Cell) -> bool:
        return (self.path / index_path(*cell.scenario)).exists()

    def _open(self, setting: Setting) -> Appender:
        appender = Appender(self.path, setting.head)
        if (logged := logged_attributes(appender.index)) is not None:
            provenance.check_conditions(self.path, setting, logged)
        for entry in appender.scan():
            if tally := self.tallies.get((*setting.cell.scenario, entry["instance"])):
                numbers = entry.get("iterations"), entry["evals"], entry["best"]["y"]
                tally.add(Outcome(entry["run"], bool(entry["success"]), *numbers), entry)
        return appender

    def missing(self) -> int:
        return sum(tally.cell.runs - tally.runs for tally in self.tallies.values())

    def add(self, cell: Cell, batch: Batch) -> None:
        if not batch.outcomes:
            return
        with _uninterrupted():
            entries, blocks = self._unsaved.setdefault(cell.scenario, ([], []))
            entries += batch.entries
            blocks += batch.blocks
        for outcome, entry in zip(batch.outcomes, batch.entries, strict=True):
            # The best point is n numbers to parse, and no tally needs it.
            self.tallies[cell.key].add(outcome, json.loads(_BEST_POINT.sub("", entry, count=1)))

    def save_if_due(self) -> None:
        if self._unsaved and time.monotonic() >= self._next_save:
            self.save()

    def save(self) -> None:
        started = time.monotonic()
        while self._unsaved:
            with _uninterrupted():
                scenario, texts = self._unsaved.popitem()
                self._appenders[scenario].append(*texts)
        # A save copies the index. Spacing saves by their cost keeps the total time linear.
        self._next_save = time.monotonic() + max(0.5, 5 * (time.monotonic() - started))


@contextmanager
def open_folder(path: Path, settings: list[Setting]) -> Iterator[LogFolder]:
    """However the block ends, the finished runs are saved."""
    if trap := UPLOAD_TRAPS.search(path.resolve().name):
        warn(
            f"IOHanalyzer's upload misreads a folder with {trap[0]!r} in its name; "
            f"zip {path} with `noisy-ioh export`, not by hand"
        )
    try:
        path.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(path / _LOCK, timeout=0):
            try:
                folder = LogFolder(path, settings)
                try:
                    yield folder
                finally:
                    folder.save()
            finally:
                with suppress(OSError):  # Windows refuses; there filelock removes it
                    (path / _LOCK).unlink()
    except filelock.Timeout:
        raise NoisyIOHError(f"another process is writing to {path}") from None
    except OSError as error:
        if error.errno is None:  # not the disk's: Dask's lost connections are OSErrors too
            raise
        raise NoisyIOHError(
            f"cannot write to {path}: {error.strerror}. Any saved runs are kept; "
            "once that is fixed, the same command finishes the rest"
        ) from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    caught = []
    signal.signal(signal.SIGINT, lambda *arguments: caught.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if caught:
        previous(*caught[0])
