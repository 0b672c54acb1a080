"""A log folder as a campaign sees it: what it has, what it lacks, and adding that."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ...core.errors import NoisyIOHError, warn
from ...core.signals import uninterrupted
from ...logfiles import staging
from ...logfiles.atomic import write_file
from ...logfiles.format import Index, RunText, ScenarioKey
from ...logfiles.keys import BUDGETS
from ...logfiles.plan import PLAN_FILE, Cell, Plan, Shard
from ...logfiles.stored import Entry, Files
from ...rules import Rules
from ..planning.setting import Setting
from . import provenance
from .counter import RunCounter
from .extension import is_unchanged, logged_rules
from .locking import locked, note_upload_trap, plan_to_add_to
from .shards import check_covers, share_of

_BEST_POINT = re.compile(r', "x": \[[^]]*\]')


class LogFolder:
    """A log folder counts the runs of its settings. It writes nothing before `begin`."""

    def __init__(
        self, path: Path, settings: list[Setting], shard: Shard | None, extend: bool
    ) -> None:
        self.path, self._extend = path, extend
        self._old, cells = plan_to_add_to(path), [setting.cell for setting in settings]
        if shard:
            check_covers(path, self._old, cells)
        share = share_of(cells, shard)
        self.counters = {it.cell.key: RunCounter(it.cell, share[it.cell.key]) for it in settings}
        self._files: dict[ScenarioKey, Files] = {}  # where new runs go
        self._old_rules: dict[ScenarioKey, Rules] = {}  # where the budget rises
        self._new_budgets: dict[ScenarioKey, dict[str, str]] = {}
        self._outdated: list[Files] = []  # staged by an extension to yet another budget
        self._unsaved: dict[ScenarioKey, tuple[Index, list[RunText]]] = {}
        self._next_save = 0.0
        plan = provenance.merged(path, self._old, settings, self._has_runs)
        self._plan = replace(plan, shard=shard)
        for setting in settings:
            if setting.cell.scenario not in self._files:
                self._files[setting.cell.scenario] = self._open(setting)

    @property
    def started_cells(self) -> list[Cell]:
        return list(filter(self._has_runs, self._old.cells))

    def changed_sources(self, settings: list[Setting]) -> list[str]:
        return provenance.changed_sources(self._old, settings)

    def as_logged(self, setting: Setting) -> Setting:
        """Return the setting under the budget that its logged runs have."""
        rules = self._old_rules.get(setting.cell.scenario)
        return replace(setting, rules=rules) if rules else setting

    def _has_runs(self, cell: Cell) -> bool:
        return Files(self.path, cell.scenario).index.exists()

    def _open(self, setting: Setting) -> Files:
        scenario = setting.cell.scenario
        files = Files(self.path, scenario)
        if (logged := files.attributes()) is not None:
            provenance.check_conditions(self.path, setting, logged, self._extend)
            if provenance.raises_budget(setting, logged):
                self._old_rules[scenario] = logged_rules(setting, logged, files)
                self._new_budgets[scenario] = {key: setting.attributes[key] for key in BUDGETS}
                return self._open_staged(setting, files)
        for entry, _ in files.runs():
            if counter := self.counters.get((*scenario, entry["instance"])):
                counter.logged += 1
                counter.add(entry)
        return files

    def _open_staged(self, setting: Setting, logged: Files) -> Files:
        staged = Files(self.path / staging.STAGING, setting.cell.scenario)
        if staged.attributes() in (None, setting.attributes):
            for entry, _ in staged.runs():
                self._claim(setting, entry).add(entry)
        else:
            self._outdated.append(staged)
        for entry, _ in logged.runs():
            counter = self._claim(setting, entry)
            counter.logged += 1
            if is_unchanged(entry, setting, self._old_rules[setting.cell.scenario]):
                counter.add(entry)
        return staged

    def _claim(self, setting: Setting, entry: Entry) -> RunCounter:
        """Each run of an index gets its new budget, even one outside this shard's share."""
        counter = self.counters.get((*setting.cell.scenario, entry["instance"]))
        if counter is None or entry["run"] > counter.cell.runs:
            raise NoisyIOHError(f"another process added runs to {self.path} just now; try again")
        counter.want(entry["run"])
        return counter

    def missing(self) -> int:
        return sum(counter.lacking for counter in self.counters.values())

    def begin(self) -> None:
        """Make the first write. Call this once nothing more can be refused."""
        if self._outdated:
            warn("an unfinished extension to another budget is given up; the logs lose nothing")
        for files in self._outdated:
            files.delete()
        for files in self._files.values():
            files.repair()
        old, plan = self._old, self._plan_so_far()
        if set(plan.cells) != set(old.cells) or plan.plugins != old.plugins or self.missing():
            write_file(self.path / PLAN_FILE, plan.text())

    def _plan_so_far(self) -> Plan:
        """Until `finish`, the plan lists an extended setting as the logs still hold it."""
        old, rising = self._old, self._old_rules
        cells = [cell for cell in self._plan.cells if cell.scenario not in rising]
        cells += [cell for cell in old.cells if cell.scenario in rising]
        return replace(self._plan, cells=cells)

    def add(self, setting: Setting, runs: list[RunText], versions: dict[str, str]) -> None:
        """Keep runs for the next save. `versions` are those of the packages that made them."""
        if not runs:
            return
        if versions not in self._plan.versions:
            self._plan.versions.append(versions)
            write_file(self.path / PLAN_FILE, self._plan_so_far().text())
        with uninterrupted():
            self._unsaved.setdefault(setting.cell.scenario, (setting.index, []))[1].extend(runs)
        for run in runs:
            # The best point is n numbers to parse, and no total needs it.
            entry = json.loads(_BEST_POINT.sub("", run.entry, count=1))
            self.counters[setting.cell.key].add(entry)

    def save_if_due(self) -> None:
        if self._unsaved and time.monotonic() >= self._next_save:
            self.save()

    def save(self) -> None:
        started = time.monotonic()
        while self._unsaved:
            with uninterrupted():
                scenario, (index, runs) = self._unsaved.popitem()
                self._files[scenario].append(index, runs)
        # A save copies the index. Spacing saves by their cost keeps the total time linear.
        self._next_save = time.monotonic() + max(0.5, 5 * (time.monotonic() - started))

    def finish(self) -> None:
        """Give the logs their larger budgets. Call this once no run is missing."""
        self.save()
        if self._new_budgets:
            staging.commit(self.path, self._new_budgets, self._plan)


@contextmanager
def open_folder(
    path: Path, settings: list[Setting], shard: Shard | None, extend: bool
) -> Iterator[LogFolder]:
    """However the block ends, the finished runs are saved."""
    note_upload_trap(path)
    with locked(path):
        folder = LogFolder(path, settings, shard, extend)
        try:
            yield folder
        finally:
            folder.save()
