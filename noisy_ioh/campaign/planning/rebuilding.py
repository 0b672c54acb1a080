"""Settings for cells that a folder records, made with the code of today's experiment."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...logfiles.plan import Cell
from ...plugins.recipes import OBJECT
from ...plugins.registry import Registry
from .experiment import Grid
from .grid import expand
from .setting import Setting


def grid_of(cell: Cell) -> Grid:
    return {key: value for key, value in asdict(cell).items() if value is not None}


def rebuilt(
    cells: list[Cell], settings: list[Setting], registry: Registry, folder: Path
) -> Iterator[Setting]:
    """Yield the cells' settings by rising n, but none that needs code that `settings` lack."""
    objects = {
        (kind, recipe.label): recipe.given
        for setting in settings
        for kind, recipe in setting.recipes.items()
        if recipe.origin == OBJECT
    }
    problems = {
        (s.cell.problem, s.cell.n, s.cell.instance): s.problem.own_problem
        for s in settings
        if s.problem.own_problem is not None
    }
    for cell in sorted(cells, key=lambda cell: cell.n):
        grid = {key: objects.get((key, value), value) for key, value in grid_of(cell).items()}
        grid["problem"] = problems.get((cell.problem, cell.n, cell.instance), grid["problem"])
        with suppress(NoisyIOHError):
            yield from expand([grid], registry, Notes(), folder)
