"""Running totals of a cell, so that a campaign's memory does not grow with its results."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..logfiles.plan import Cell
from ..logfiles.unconfirmed import Unconfirmed
from .tasks import Outcome


class Tally:
    def __init__(self, cell: Cell, maximize: bool) -> None:
        self.cell = cell
        self._done = bytearray(cell.runs + 1)
        self.runs = self.successes = self.iterations = self.evaluations = 0
        self.best_true, self.has_iterations = 0.0, False
        self.logged = 0  # also counts runs beyond those that this command asks for
        self.unconfirmed = Unconfirmed(cell.optimizer, cell.reevaluation, maximize)

    def add(self, outcome: Outcome, entry: Mapping[str, Any]) -> None:
        """`entry` is the same run as its index lists it."""
        self.logged += 1
        if outcome.run > self.cell.runs:
            return
        self._done[outcome.run] = True
        self.runs += 1
        self.successes += outcome.success
        self.iterations += outcome.iterations or 0
        self.has_iterations = outcome.iterations is not None
        self.evaluations += outcome.evaluations
        self.best_true += outcome.best_true
        if self.cell.stop == "confirmed":
            self.unconfirmed.add(outcome.evaluations, outcome.best_true, entry)

    def missing(self) -> Iterator[int]:
        return (run for run in range(1, self.cell.runs + 1) if not self._done[run])
