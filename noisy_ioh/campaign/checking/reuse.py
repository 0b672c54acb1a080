"""Which of a folder's runs must be replayed before a campaign builds on them."""

from collections import defaultdict

from ...core.notes import Notes
from ...logfiles.plan import Cell
from ...plugins.registry import Registry
from ..planning.rebuilding import rebuilt
from ..planning.setting import Setting
from ..saving.folder import LogFolder
from ..saving.provenance import source_keys
from .replay import check_replays, logged_runs

_MOST_EARLIER_SETTINGS = 3  # that are replayed for each piece of code


def check_reuse(folder: LogFolder, settings: list[Setting], registry: Registry) -> None:
    """Refuse users' code that no longer makes the runs that the folder holds of it."""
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
        found = []
        for setting in rebuilt(cells, settings, registry, folder.path):
            if folder.changed_sources([setting]):
                continue
            if count := sum(1 for _ in logged_runs(folder.path, setting)):
                found.append((setting, count))
            if len(found) == _MOST_EARLIER_SETTINGS:
                break
        reused += found
        if not found:
            notes.add(
                "no replay",
                f"cannot check that the {key} is the one that made the earlier runs in "
                f"{folder.path}: replaying them needs code that this experiment lacks",
            )
    check_replays(folder.path, reused, notes)
    notes.warn()
