"""Which of a folder's runs must be replayed before a campaign builds on them."""

from collections import defaultdict

from ...core.notes import Notes
from ...logfiles.plan import Cell
from ...plugins.registry import Registry
from ..planning.rebuilding import rebuilt
from ..planning.setting import Setting
from ..saving.folder import LogFolder
from ..saving.provenance import source_keys
from .replay import logged_runs, vouch

_MOST_WITNESSES = 3  # for each piece of code


def check_reuse(folder: LogFolder, settings: list[Setting], registry: Registry) -> None:
    notes = Notes()
    counts = [
        (folder.as_logged(s), folder.counters[s.cell.key].logged) for s in settings if s.sources
    ]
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
        for witness in rebuilt(cells, settings, registry, folder.path):
            if folder.changed_sources([witness]):
                continue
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
