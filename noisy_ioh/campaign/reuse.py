"""Which of a folder's runs must be replayed before a campaign builds on them."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict

from ..core.errors import NoisyIOHError
from ..core.notes import Notes
from ..logfiles.plan import Cell
from ..plugins.recipes import OBJECT
from ..plugins.registry import Registry
from .folder import LogFolder
from .grid import expand
from .provenance import source_keys
from .replay import logged_runs, vouch
from .setting import Setting

_MOST_WITNESSES = 3  # for each piece of code


def check_reuse(folder: LogFolder, settings: list[Setting], registry: Registry) -> None:
    notes = Notes()
    counts = [(s, folder.tallies[s.cell.key].logged) for s in settings if s.sources]
    reused = [(setting, count) for setting, count in counts if count]
    covered = {key for setting, _ in reused for key in setting.sources}
    # New runs beside old ones of the same code would mix two studies, had that code changed.
    users: dict[str, Setting] = {key: s for s, _ in counts for key in s.sources.keys() - covered}
    earlier: dict[str, list[Cell]] = defaultdict(list)
    for cell in folder.started_cells if users else ():
        for key in source_keys(cell) & users.keys():
            earlier[key].append(cell)
    for key, cells in earlier.items():
        witnesses = []
        for witness in _rebuilt(cells, settings, registry, folder):
            if count := sum(1 for _ in logged_runs(folder.path, witness)):
                witnesses.append((witness, count))
            if len(witnesses) == _MOST_WITNESSES:
                break
        reused += witnesses
        if not witnesses:
            notes.add(
                "no witness",
                f"cannot vouch that the {key} is the one that made the earlier runs in "
                f"{folder.path}: replaying them needs code that this experiment lacks",
            )
    vouch(folder.path, reused, notes)
    notes.warn()


def _rebuilt(
    cells: list[Cell], settings: list[Setting], registry: Registry, folder: LogFolder
) -> Iterator[Setting]:
    """Earlier cells, made with today's code."""
    objects = {
        (kind, recipe.label): recipe.given
        for setting in settings
        for kind, recipe in setting.recipes.items()
        if recipe.origin == OBJECT
    }
    problems = {
        (s.cell.problem, s.cell.n, s.cell.instance): s.subject.own_problem
        for s in settings
        if s.subject.own_problem is not None
    }
    for cell in sorted(cells, key=lambda cell: cell.n):
        grid = {
            key: objects.get((key, value), value)
            for key, value in asdict(cell).items()
            if value is not None
        }
        grid["problem"] = problems.get((cell.problem, cell.n, cell.instance), grid["problem"])
        with suppress(NoisyIOHError):
            (witness,) = expand([grid], registry, Notes(), folder.path)
            if not folder.changed_sources([witness]):
                yield witness
