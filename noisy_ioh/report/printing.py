"""Saving figures, which is most of a report's time. Other processes share it where that pays."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure

from .canvas import save

Printer = Callable[[Figure, Path], None]


@contextmanager
def printer(kinds: Sequence[str], count: int) -> Iterator[Printer]:
    """`print_figure(figure, path)` saves it with each of these endings by the end of the block."""

    def print_figure(figure: Figure, path: Path) -> None:
        for kind in kinds:
            save(figure, path.with_suffix(f".{kind}"))

    yield print_figure
