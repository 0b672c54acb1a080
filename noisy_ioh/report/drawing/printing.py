"""Drawing and saving figures, which is most of a report's time. Other processes share it."""

import gc
import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.processes import process_pool
from ...logfiles.atomic import replacing

if TYPE_CHECKING:  # the workers can start before this process has imported matplotlib
    from matplotlib.figure import Figure

_MOST_WORKERS = 3  # one process computes no faster than they draw
Drawing = Callable[[], "Figure"]


class Printer:
    """A printer saves each figure as PNG and PDF. All are there once `finish` returns."""

    def __init__(self, workers: Executor | None = None, feeders: Executor | None = None) -> None:
        self._workers, self._feeders = workers, feeders
        self._waiting: dict[Future[list[Warning]], tuple[Drawing, Path, int]] = {}

    def add(self, drawing: Drawing, path: Path, dpi: int) -> None:
        job = drawing, path, dpi
        if self._feeders:
            self._waiting[self._feeders.submit(self._send, *job)] = job
        else:
            _save(*job)

    def finish(self) -> None:
        """What no worker has begun is done here. So is what failed, to raise its true cause."""
        while self._waiting:
            future, job = self._waiting.popitem()
            if future.cancel() or future.exception():
                _save(*job)
            else:
                for warning in future.result():
                    warnings.warn(warning, stacklevel=1)

    def _send(self, drawing: Drawing, path: Path, dpi: int) -> list[Warning]:
        from matplotlib import rcParams

        assert self._workers is not None
        settings = {key: rcParams[key] for key in rcParams if key != "backend"}
        job = self._workers.submit(_save_elsewhere, drawing, path.absolute(), dpi, settings)
        return job.result()


@contextmanager
def printer() -> Iterator[Printer]:
    """Provide a Printer that has worker processes, if the machine has cores to spare."""
    import loky

    count = min(loky.cpu_count() - 1, _MOST_WORKERS)
    # A thread hands each worker one figure at a time, so that the rest can still be taken back.
    with ThreadPoolExecutor(max(1, count)) as feeders, ExitStack() as stack:
        chosen = Printer()
        if count > 0 and not multiprocessing.current_process().daemon:
            with suppress(OSError, NotImplementedError):  # some systems allow no processes
                workers = stack.enter_context(process_pool(count))
                for _ in range(count):
                    workers.submit(_warm_up)
                chosen = Printer(workers, feeders)
        yield chosen


def _save(drawing: Drawing, path: Path, dpi: int) -> None:
    from .fonts import use_small_fonts

    figure = drawing()
    if engine := figure.get_layout_engine():  # once, instead of a trial drawing for each file
        engine.execute(figure)
        figure.set_layout_engine(None)
    # The page reads this file back, and must not find it half rewritten by another report.
    with replacing(path.with_suffix(".png"), locked=False) as scratch:
        figure.savefig(scratch, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    use_small_fonts(figure)
    with replacing(path.with_suffix(".pdf"), locked=False) as scratch:
        figure.savefig(scratch, format="pdf", dpi=dpi)


def _save_elsewhere(drawing: Drawing, path: Path, dpi: int, settings: Any) -> list[Any]:
    from matplotlib import rc_context

    with warnings.catch_warnings(record=True) as caught, rc_context(settings):
        _save(drawing, path, dpi)
    return [warning.message for warning in caught]


def _warm_up() -> None:
    gc.set_threshold(50_000)
    import matplotlib.backends.backend_pdf  # noqa: F401

    from . import layouts  # noqa: F401
