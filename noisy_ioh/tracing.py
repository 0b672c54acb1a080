"""`noisy-ioh trace` as a Python call: replaying one run of a log folder."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .campaign.checking.replay import (
    SHARED_ARGUMENTS,
    LoggedRun,
    difference,
    logged_runs,
    may_have_shared_arguments,
)
from .campaign.planning.experiment import as_list, single
from .campaign.planning.grid import expand
from .campaign.planning.rebuilding import grid_of
from .campaign.planning.setting import Setting
from .campaign.saving.provenance import SET_ADVICE, changed_sources
from .campaign.tending.selection import selected
from .core.errors import NoisyIOHError
from .core.notes import Notes
from .core.result import Result
from .engines.states import Changes
from .logfiles.format import short_digest
from .logfiles.plan import AXES, OPERATOR_KINDS, PLAN_FILE, Cell, Plan, read_plan
from .logfiles.reader import PathLike
from .logfiles.stored import Files
from .plugins.recipes import Named, resolve
from .plugins.registry import BUILT_IN, Registry, default_registry
from .problems.landscape import Problem, ioh_name
from .rules import Budget

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Trace:
    """`changes` has a row (iteration, true, stored, state) for each change in what is held."""

    title: str
    result: Result
    changes: pd.DataFrame

    def figure(self) -> "Figure":
        from .report.drawing.trace_figure import draw

        return draw(self.changes, self.result.iterations or 0, self.title)


def trace(
    folder: PathLike,
    *,
    run: int | None = None,
    n: int | None = None,
    problem: Any = None,
    instance: int | None = None,
    noise: Any = None,
    mutation: Any = None,
    reevaluation: Any = None,
    optimizer: Any = None,
    seed: int | None = None,
    max_iterations: Budget = None,
    max_evaluations: Budget = None,
    plugin: Any = (),
) -> Trace:
    """Replay a run, by default the longest, of the one setting that the arguments single out.

    A budget given here replaces the logged ones. Plugin files are loaded only if named here.
    """
    path, registry = Path(folder).expanduser(), default_registry().extended(as_list(plugin))
    if not (plan := read_plan(path)):
        raise NoisyIOHError(f"{path} is no folder that `noisy-ioh run` wrote, so it has no seeds")
    cells = [cell for cell in plan.cells if _has_iterations(path, cell)]
    if not cells:
        raise NoisyIOHError(
            "only runs of an Algorithm can be traced; an optimizer f(problem) shows no parent"
        )
    parts = {"noise": noise, "mutation": mutation, "reevaluation": reevaluation}
    parts |= {"optimizer": optimizer, "problem": problem}
    parts = {kind: _unwrapped(kind, given) for kind, given in parts.items() if given is not None}
    if isinstance(problem, Problem):
        n = problem.meta_data.n_variables if n is None else n
        instance = problem.meta_data.instance if instance is None else instance
    numbers = {"n": n, "instance": instance, "seed": seed}
    numbers = {key: value for key, value in numbers.items() if value is not None}
    labels = {kind: _label(kind, given, registry) for kind, given in parts.items()}
    specs = {kind: given for kind, given in parts.items() if isinstance(given, str)}
    exact = [cell for cell in cells if (numbers | labels).items() <= vars(cell).items()]
    cell = _single_cell(exact or selected(cells, numbers | labels | specs), reevaluation)
    objects = {kind: given for kind, given in parts.items() if labels[kind] == getattr(cell, kind)}
    setting = _setting_of(cell, objects, plan, registry, path)
    logged = _logged_run(path, setting, run)
    if fault := difference(logged, setting.runner()(logged.number, None, None)):
        raise NoisyIOHError(
            f"the replay of run {logged.number} differs from its log: {fault}. {_advice(setting)}"
        )
    if max_iterations is not None or max_evaluations is not None:
        setting = setting.under_budget(max_iterations, max_evaluations)
    changes = Changes()
    result = setting.runner()(logged.number, changes, None).result
    iteration, true, stored = np.array(changes.rows).reshape(-1, 3).T
    state = np.where(true == stored, "S=", np.where(true > stored, "S>", "S<"))
    state = np.where(np.isnan(stored), None, state)  # type: ignore[call-overload]
    columns = {"iteration": iteration.astype(np.int64), "true": true, "stored": stored}
    title = f"Run {logged.number} of {setting.description}"
    return Trace(title, result, pd.DataFrame(columns | {"state": pd.Categorical(state)}))


def _has_iterations(folder: Path, cell: Cell) -> bool:
    """An optimizer `f(problem)` has none, and always the stop rule 'evaluated'."""
    if cell.reevaluation or cell.stop != "evaluated":
        return True
    with suppress(OSError, NoisyIOHError):
        return "iterations" in Files(folder, cell.scenario).first_entry()
    return False


def _unwrapped(kind: str, given: Any) -> Any:
    """A dict gives an object its name."""
    return (
        Named(*single({kind: list(given.items())}, kind)) if isinstance(given, Mapping) else given
    )


def _label(kind: str, given: Any, registry: Registry) -> str | None:
    """Return the name that a folder has for this part, with its defaults filled in."""
    if isinstance(given, Problem):
        return given.meta_data.name
    try:
        return (kind == "problem" and ioh_name(given)) or resolve(kind, given, registry).label
    except NoisyIOHError:
        if isinstance(given, str):  # a partial spec, or one of a plugin that was not named
            return None
        raise


def _advice(setting: Setting) -> str:
    """Say what to do about a replay that differs from its log."""
    if may_have_shared_arguments(setting):
        return f"Most likely, {SHARED_ARGUMENTS}"
    return (
        f"Use the package versions in the folder's {PLAN_FILE}, and operators that draw from their "
        f"rng alone. {SET_ADVICE}"
    )


def _single_cell(cells: list[Cell], reevaluation: Any) -> Cell:
    if reevaluation is None and len({cell.optimizer for cell in cells}) == 1:
        # Where there is no parent, no word names the setting without resampling.
        cells = [cell for cell in cells if cell.reevaluation is None] or cells
    if len(cells) > 1:
        choices = []
        for axis in (*AXES, "seed"):
            values = dict.fromkeys(getattr(cell, axis) for cell in cells)
            if len(shown := [str(value) for value in values if value is not None]) > 1:
                choices.append(f"--{axis} ({', '.join(shown)})")
        raise NoisyIOHError(f"{len(cells)} settings match; choose with {' and '.join(choices)}")
    return cells[0]


def _setting_of(
    cell: Cell, objects: dict[str, Any], plan: Plan, registry: Registry, folder: Path
) -> Setting:
    given = grid_of(cell)
    for kind in given.keys() & {*OPERATOR_KINDS, "problem"} - objects.keys():
        name = given[kind].partition("(")[0]
        file = plan.plugins.get(f"{kind} {name}", {}).get("file")
        entry = registry.entries.get((kind, name))
        if file and (entry is None or entry.origin.name == BUILT_IN):
            raise NoisyIOHError(
                f"the {kind} {name} came from {file} (as seen from the log folder). Code that a "
                "folder names is never run unasked: pass it with --plugin"
            )
    (setting,) = expand([given | objects], registry, Notes(), folder)
    for key in changed_sources(plan, [setting]):
        raise NoisyIOHError(f"the source of the {key} has changed; use it as it was for these runs")
    return setting


def _logged_run(folder: Path, setting: Setting, run: int | None) -> LoggedRun:
    runs = (logged for logged in logged_runs(folder, setting) if run in (None, logged.number))
    longest = max(runs, key=lambda logged: (logged.entry["evals"], -logged.number), default=None)
    if longest is None:
        raise NoisyIOHError(
            f"{folder} holds no run {run or ''} of this setting; its runs are numbered from 1 "
            f"to {setting.cell.runs}"
        )
    return longest


def save_figure(traced: Trace, folder: Path, out: str | None) -> Path:
    from .report.destination import check_outside, default_folder

    name = f"trace-{short_digest(traced.title)}.png"
    path = Path(out).expanduser() if out else default_folder(folder) / name
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise NoisyIOHError(f"{path} must end in .png, .pdf or .svg")
    check_outside(path, [folder])
    path.parent.mkdir(parents=True, exist_ok=True)
    traced.figure().savefig(path, dpi=170)
    return path
