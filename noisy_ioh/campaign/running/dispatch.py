"""Handing out the missing runs, and collecting them as they finish."""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from ...core.errors import NoisyIOHError
from ..planning.setting import Setting
from ..saving.folder import LogFolder
from .progress import Progress
from .tasks import Batch
from .workers import Workers

_MOST_RUNS_PER_TASK = 1000
Task = tuple[Setting, list[int]]


def dispatch(
    settings: list[Setting], folder: LogFolder, workers: Workers, progress: Progress
) -> None:
    """Keep the workers busy until the folder lacks no run, or until a run raises an error."""
    fresh = _tasks(settings, folder, workers)
    returned: deque[Task] = deque()
    in_flight: dict[Future[Batch], Task] = {}
    while True:
        slots = workers.slots() + workers.backlog()
        while len(in_flight) < slots:
            task = returned.popleft() if returned else next(fresh, None)
            if task is None:
                break
            in_flight[workers.submit(*task)] = task
        if not in_flight:
            return
        done, _ = wait(in_flight, timeout=0.2, return_when=FIRST_COMPLETED)
        errors = []
        # Failed futures come last, so that their exception loses none of the others' runs.
        for future in sorted(done, key=lambda it: it.cancelled() or it.exception() is not None):
            (setting, runs), batch = in_flight.pop(future), future.result()
            folder.add(setting, batch.runs, batch.versions)
            progress.add(setting.cell, batch)
            errors += [batch.error] if batch.error else []
            # What did not fit the task's time is split, so that idle workers can share it.
            left = runs[len(batch.runs) :]
            half = len(left) if slots == 1 else (len(left) + 1) // 2
            returned.extend((setting, part) for part in (left[:half], left[half:]) if part)
        if errors:
            raise NoisyIOHError(f"{errors[0]}. The finished runs are kept in {folder.path}")
        folder.save_if_due()


def _tasks(settings: list[Setting], folder: LogFolder, workers: Workers) -> Iterator[Task]:
    total = folder.missing()
    for setting in settings:
        counter = folder.counters[setting.cell.key]
        missing = counter.missing()
        # Each setting can fill the slots, and all of them together the backlog too.
        share = min(counter.wanted / workers.slots(), total / (workers.slots() + workers.backlog()))
        size = min(_MOST_RUNS_PER_TASK, math.ceil(share))
        while runs := list(itertools.islice(missing, size)):
            yield setting, runs
