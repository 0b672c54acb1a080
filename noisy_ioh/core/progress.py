"""Showing progress: a bar in a terminal or a notebook, and else a line a minute."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Protocol

from tqdm import tqdm

_SECONDS_PER_LINE = 60.0
_SECONDS_PER_FRAME = 0.5


class Progressing(Protocol):
    done: int
    total: int

    def text(self) -> str: ...


@dataclass
class Steps:
    """Work that goes through named steps."""

    doing: str
    done: int = 0
    total: int = 1

    def begin(self, doing: str) -> None:
        self.doing, self.done = doing, self.done + 1

    def text(self) -> str:
        return self.doing


@contextmanager
def shown(progress: Progressing) -> Iterator[None]:
    """Show the progress from a thread of its own, so that it goes on during one long run too."""
    if progress.done == progress.total:
        yield
        return
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    display = _notebook_bar if _in_notebook() else _terminal_bar if is_terminal else _lines
    over = threading.Event()
    with display(progress) as (draw, pause):

        def keep_drawing() -> None:
            while not over.wait(pause):
                with suppress(OSError, ValueError):  # a full or closed log must not end the work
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
def _notebook_bar(progress: Progressing) -> _Display:
    """The bar is plain HTML, which needs no widgets."""

    def picture() -> dict[str, str]:
        bar = f'<progress value="{progress.done}" max="{progress.total}"></progress>'
        return {"text/html": f"{bar} {progress.text()}", "text/plain": progress.text()}

    handle = sys.modules["IPython"].display.display(picture(), raw=True, display_id=True)
    try:
        yield lambda: handle.update(picture(), raw=True), _SECONDS_PER_FRAME
    finally:
        handle.update(picture(), raw=True)


@contextmanager
def _terminal_bar(progress: Progressing) -> _Display:
    layout = "{percentage:3.0f}%|{bar}| {desc}"
    with tqdm(
        desc=progress.text(), total=progress.total, initial=progress.done, bar_format=layout,
        leave=False,
    ) as bar:  # fmt: skip

        def draw() -> None:
            bar.n, bar.total = progress.done, progress.total
            bar.set_description_str(progress.text())

        yield draw, _SECONDS_PER_FRAME


@contextmanager
def _lines(progress: Progressing) -> _Display:
    yield lambda: print(progress.text(), file=sys.stderr, flush=True), _SECONDS_PER_LINE
