"""Showing how far a campaign is: a bar in a terminal or a notebook, and else a line a minute."""

import math
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from tqdm import tqdm

from ..logfiles.plan import Cell
from .setting import Setting
from .tally import Tally
from .tasks import Batch
from .timing import budget_in_evaluations, duration

_SECONDS_PER_LINE = 60.0
_SECONDS_PER_FRAME = 0.5


@dataclass
class _Work:
    weight: float  # of one run, before any is timed
    missing: int
    runs: int = 0
    seconds: float = 0.0


class Progress:
    """Runs differ in cost by orders of magnitude, so their count alone forecasts nothing."""

    def __init__(self, settings: list[Setting], tallies: Mapping[Any, Tally]) -> None:
        self.total = sum(tally.wanted for tally in tallies.values())
        self.done = sum(tally.runs for tally in tallies.values())
        self._started = time.monotonic()
        self._work: dict[tuple[str, str, int, int], _Work] = {}
        for setting in settings:
            tally, budget = tallies[setting.cell.key], budget_in_evaluations(setting)
            weight = 100 * setting.cell.n**2 if math.isinf(budget) else max(1, budget)
            self._work[setting.cell.key] = _Work(weight, tally.lacking)

    def add(self, cell: Cell, batch: Batch) -> None:
        work, count = self._work[cell.key], len(batch.outcomes)
        work.seconds += batch.seconds
        work.runs += count
        work.missing -= count
        self.done += count

    def seconds_left(self, elapsed: float) -> float | None:
        """A setting that has not begun is scaled from the latest size of the same algorithm."""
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


@contextmanager
def shown(progress: Progress) -> Iterator[None]:
    """A thread of its own draws it, so it goes on during one long run too."""
    if progress.done == progress.total:
        yield
        return
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    display = _notebook_bar if _in_notebook() else _terminal_bar if is_terminal else _lines
    over = threading.Event()
    with display(progress) as (draw, pause):

        def keep_drawing() -> None:
            while not over.wait(pause):
                with suppress(OSError, ValueError):  # a full or closed log must not end the runs
                    draw()

        thread = threading.Thread(target=keep_drawing, daemon=True)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join()


_Display = Iterator[tuple[Callable[[], object], float]]  # how to draw, and how often


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar(progress: Progress) -> _Display:
    """Plain HTML, which needs no widgets."""

    def picture() -> dict[str, str]:
        bar = f'<progress value="{progress.done}" max="{progress.total}"></progress>'
        return {"text/html": f"{bar} {progress.text()}", "text/plain": progress.text()}

    handle = sys.modules["IPython"].display.display(picture(), raw=True, display_id=True)
    try:
        yield lambda: handle.update(picture(), raw=True), _SECONDS_PER_FRAME
    finally:
        handle.update(picture(), raw=True)


@contextmanager
def _terminal_bar(progress: Progress) -> _Display:
    layout = "{percentage:3.0f}%|{bar}| {desc}"
    with tqdm(
        desc=progress.text(), total=progress.total, initial=progress.done, bar_format=layout,
        leave=False,
    ) as bar:  # fmt: skip

        def draw() -> None:
            bar.n = progress.done
            bar.set_description_str(progress.text())

        yield draw, _SECONDS_PER_FRAME


@contextmanager
def _lines(progress: Progress) -> _Display:
    yield lambda: print(progress.text(), file=sys.stderr, flush=True), _SECONDS_PER_LINE
