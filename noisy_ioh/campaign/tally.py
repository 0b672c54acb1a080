"""Running totals of a cell, so that a campaign's memory does not grow with its results."""

from collections.abc import Iterator

from ..logfiles.plan import Cell
from .tasks import Outcome


class Tally:
    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self._done = bytearray(cell.runs + 1)
        self.runs = self.successes = self.iterations = self.evaluations = 0
        self.best_true, self.has_iterations = 0.0, False
        self.logged = 0  # also counts runs beyond those that this command asks for

    def add(self, outcome: Outcome) -> None:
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

    def missing(self) -> Iterator[int]:
        return (run for run in range(1, self.cell.runs + 1) if not self._done[run])
