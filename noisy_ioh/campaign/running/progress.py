"""How far a campaign is, and how long it may still take."""

import math
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...logfiles.plan import Cell
from ..planning.setting import Setting
from ..saving.counter import RunCounter
from .tasks import Batch
from .timing import budget_in_evaluations, duration


@dataclass
class _Work:
    weight: float  # of one run, before any is timed
    missing: int
    runs: int = 0
    seconds: float = 0.0


class Progress:
    """A campaign's progress. It weighs each run by its budget, as runs differ vastly in cost."""

    def __init__(self, settings: list[Setting], counters: Mapping[Any, RunCounter]) -> None:
        self.total = sum(counter.wanted for counter in counters.values())
        self.done = sum(counter.runs for counter in counters.values())
        self._started = time.monotonic()
        self._work: dict[tuple[str, str, int, int], _Work] = {}
        for setting in settings:
            counter, budget = counters[setting.cell.key], budget_in_evaluations(setting)
            weight = 100 * setting.cell.n**2 if math.isinf(budget) else max(1, budget)
            self._work[setting.cell.key] = _Work(weight, counter.lacking)

    def add(self, cell: Cell, batch: Batch) -> None:
        work, count = self._work[cell.key], len(batch.runs)
        work.seconds += batch.seconds
        work.runs += count
        work.missing -= count
        self.done += count

    def seconds_left(self, elapsed: float) -> float | None:
        """Estimate the time left. A setting not yet begun goes by its algorithm's latest size."""
        timed = {key: work for key, work in self._work.items() if work.runs and work.seconds}
        if not timed:
            return None
        spent = sum(work.seconds for work in timed.values())
        overall = spent / sum(work.runs * work.weight for work in timed.values())
        own = {key: work.seconds / work.runs / work.weight for key, work in timed.items()}
        similar = defaultdict(lambda: overall, {key[:2]: pace for key, pace in own.items()})
        left = sum(
            work.missing * work.weight * own.get(key, similar[key[:2]])
            for key, work in self._work.items()
        )
        return left * elapsed / spent

    def text(self) -> str:
        elapsed = time.monotonic() - self._started
        text = f"{self.done:,} of {self.total:,} runs after {duration(math.floor(elapsed))}"
        if self.done == self.total:
            return text
        left = self.seconds_left(elapsed)
        return f"{text}; " + (
            "time left not yet known" if left is None else f"about {duration(left)} left"
        )
