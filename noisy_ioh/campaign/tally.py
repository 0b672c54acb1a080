"""Running totals of a cell, so that a campaign's memory does not grow with its results."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..logfiles.plan import Cell
from ..logfiles.unconfirmed import Unconfirmed
from .tasks import Outcome

_UNWANTED, _MISSING, _DONE = range(3)


class Tally:
    def __init__(self, cell: Cell, maximize: bool, share: bytearray) -> None:
        """`share` has a flag for each run number that this folder should hold."""
        self.cell, self._states = cell, share
        self.wanted = share.count(_MISSING)
        self.runs = self.successes = self.iterations = self.evaluations = 0
        self.best_true, self.has_iterations = 0.0, False
        self.logged = 0  # what the folder held at first, whether this command asks for it or not
        self.unconfirmed = Unconfirmed(cell.optimizer, cell.reevaluation, maximize)

    @property
    def lacking(self) -> int:
        return self.wanted - self.runs

    @property
    def censored(self) -> int:
        """Runs that ended before they met their stop rule."""
        return 0 if self.cell.stop == "budget" else self.runs - self.successes

    def want(self, run: int) -> None:
        if self._states[run] == _UNWANTED:
            self._states[run] = _MISSING
            self.wanted += 1

    def add(self, outcome: Outcome, entry: Mapping[str, Any]) -> None:
        """`entry` is the same run as its index lists it."""
        if outcome.run > self.cell.runs or self._states[outcome.run] != _MISSING:
            return
        self._states[outcome.run] = _DONE
        self.runs += 1
        self.successes += outcome.success
        self.iterations += outcome.iterations or 0
        self.has_iterations = outcome.iterations is not None
        self.evaluations += outcome.evaluations
        self.best_true += outcome.best_true
        if self.cell.stop == "confirmed":
            self.unconfirmed.add(outcome.evaluations, outcome.best_true, entry)

    def missing(self) -> Iterator[int]:
        return (run for run, state in enumerate(self._states) if state == _MISSING)
