"""Running totals of a cell, so that a campaign's memory does not grow with its results."""

from collections.abc import Iterator
from pathlib import Path

from ...confirming import Delays
from ...core.errors import warn
from ...logfiles.plan import Cell
from ...logfiles.reader import read_quietly
from ...logfiles.stored import Entry

_UNWANTED, _MISSING, _DONE = range(3)


class RunCounter:
    def __init__(self, cell: Cell, share: bytearray) -> None:
        """`share` has a flag for each run number that this folder should hold."""
        self.cell, self._states = cell, share
        self.wanted = share.count(_MISSING)
        self.runs = self.successes = self.iterations = self.evaluations = 0
        self.best_true, self.has_iterations = 0.0, False
        self.logged = 0  # what the folder held at first, whether this command asks for it or not
        self.delays = Delays()

    @property
    def lacking(self) -> int:
        return self.wanted - self.runs

    @property
    def censored(self) -> int:
        """Censored runs ended before they met their stop rule."""
        return 0 if self.cell.stop == "budget" else self.runs - self.successes

    def want(self, run: int) -> None:
        if self._states[run] == _UNWANTED:
            self._states[run] = _MISSING
            self.wanted += 1

    def add(self, entry: Entry) -> None:
        """Count a run, unless it is counted already or lies outside the share."""
        run = entry["run"]
        if run > self.cell.runs or self._states[run] != _MISSING:
            return
        self._states[run] = _DONE
        self.runs += 1
        self.successes += bool(entry["success"])
        self.iterations += entry.get("iterations", 0)
        self.has_iterations = "iterations" in entry
        self.evaluations += entry["evals"]
        self.best_true += entry["best"]["y"]
        if self.cell.stop == "confirmed":
            self.delays.add(entry["evals"], entry["best"]["y"], entry)

    def missing(self) -> Iterator[int]:
        return (run for run, state in enumerate(self._states) if state == _MISSING)

    def has(self, run: int) -> bool:
        return run < len(self._states) and self._states[run] == _DONE


def recount_successes(counters: list[RunCounter], folder: Path) -> None:
    """Count as the reader does, for which another run in the folder can void a success."""
    doubtful = {counter.cell.key: counter for counter in counters if counter.successes}
    if not doubtful:
        return
    before = sum(counter.successes for counter in counters)
    for counter in doubtful.values():
        counter.successes = 0
    for scenario in read_quietly([folder], keep_text=False, skip_unreadable=True).scenarios:
        for run in scenario.runs if scenario.ours else ():
            key = *scenario.id, run.instance
            if key in doubtful and doubtful[key].has(run.number):
                doubtful[key].successes += bool(run.attributes["success"])
    if void := before - sum(counter.successes for counter in counters):
        warn(
            f"{void:,} runs that stopped at a stated optimum are no successes: another run in "
            f"{folder} beat that optimum, or found the problem to be random"
        )
