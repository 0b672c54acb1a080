"""`noisy-ioh trace` as a Python call: replaying one run of a log folder."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.errors import NoisyIOHError
from ..core.notes import Notes
from ..core.result import Result
from ..engines.states import Changes
from ..logfiles.format import short_digest
from ..logfiles.plan import PLAN_FILE, Cell, Plan, parse_plan
from ..logfiles.reader import PathLike
from ..operators.forms import samples_of
from ..plugins.recipes import Named, resolve
from ..plugins.registry import Registry, default_registry
from ..problems.landscape import Problem
from ..rules import Budget, budget_texts, rules_at
from ..specs.syntax import parse_spec
from .experiment import as_list, single
from .grid import expand
from .problems import problem_name
from .provenance import changed_sources
from .replay import LoggedRun, difference, logged_runs
from .setting import Setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Trace:
    """`changes` has a row (iteration, true, stored, state) for each change in the parent."""

    title: str
    result: Result
    changes: pd.DataFrame

    def figure(self) -> "Figure":
        from ..report.trace_figure import draw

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
    max_iterations: Budget = None,
    max_evaluations: Budget = None,
    plugin: Any = (),
) -> Trace:
    """Replay a run, by default the longest, of the one setting that the arguments single out.

    A budget given here replaces the logged ones. Plugin files are loaded only if named here.
    """
    path, registry = Path(folder).expanduser(), default_registry().extended(as_list(plugin))
    plan = _plan_of(path)
    operators = {"noise": noise, "mutation": mutation, "reevaluation": reevaluation}
    objects = {kind: given for kind, given in operators.items() if given is not None}
    for kind, given in objects.items():
        if isinstance(given, Mapping):
            objects[kind] = Named(*single({kind: list(given.items())}, kind))
    wanted: dict[str, Any] = {"n": n, "instance": instance}
    wanted |= {kind: resolve(kind, given, registry).label for kind, given in objects.items()}
    if isinstance(problem, Problem):
        meta, objects["problem"] = problem.meta_data, problem
        own = {"problem": meta.name, "n": meta.n_variables, "instance": meta.instance}
        wanted |= {key: value for key, value in own.items() if wanted.get(key) is None}
    elif problem is not None:
        wanted["problem"] = problem_name(problem)
    cell = _single_cell(plan, {key: value for key, value in wanted.items() if value is not None})
    setting = _setting_of(cell, objects, plan, registry, path)
    logged = _logged_run(path, setting, run)
    if fault := difference(logged, setting.runner()(logged.number, None, None)):
        raise NoisyIOHError(
            f"the replay of run {logged.number} differs from its log: {fault}. Use the package "
            f"versions in the folder's {PLAN_FILE}, and operators that draw from their rng alone"
        )
    if max_iterations is not None or max_evaluations is not None:
        samples = samples_of(setting.data.get("reevaluation"))
        budgets = budget_texts(max_iterations, max_evaluations)
        setting = replace(setting, rules=rules_at(cell.n, cell.stop, budgets, samples))
    changes = Changes()
    result = setting.runner()(logged.number, changes, None).result
    iteration, true, stored = np.array(changes.rows).reshape(-1, 3).T
    state = np.where(true == stored, "S=", np.where(true > stored, "S>", "S<"))
    columns = {"iteration": iteration.astype(np.int64), "true": true, "stored": stored}
    title = f"Run {logged.number} of {setting.description}"
    return Trace(title, result, pd.DataFrame(columns | {"state": pd.Categorical(state)}))


def _plan_of(folder: Path) -> Plan:
    file = folder / PLAN_FILE
    if not file.is_file() or not (plan := parse_plan(file.read_bytes(), file)):
        raise NoisyIOHError(f"{folder} is no folder that `noisy-ioh run` wrote, so it has no seeds")
    return plan


def _single_cell(plan: Plan, wanted: dict[str, Any]) -> Cell:
    cells = [cell for cell in plan.cells if cell.reevaluation]
    if not cells:
        raise NoisyIOHError(
            "only runs of the (1+1) EA can be traced; other optimizers show no parent"
        )
    for key, value in wanted.items():
        present = dict.fromkeys(str(getattr(cell, key)) for cell in cells)
        if not (cells := [cell for cell in cells if getattr(cell, key) == value]):
            raise NoisyIOHError(f"no such setting has {key} {value}; there is {', '.join(present)}")
    if len(cells) > 1:
        options = {
            key: dict.fromkeys(str(getattr(cell, key)) for cell in cells)
            for key in ("problem", "instance", "n", "noise", "mutation", "reevaluation")
        }
        open_choices = [f"--{key} ({', '.join(o)})" for key, o in options.items() if len(o) > 1]
        raise NoisyIOHError(
            f"{len(cells)} settings match; choose with {' and '.join(open_choices)}"
        )
    return cells[0]


def _setting_of(
    cell: Cell, objects: dict[str, Any], plan: Plan, registry: Registry, folder: Path
) -> Setting:
    for kind in {"noise", "mutation", "reevaluation"} - objects.keys():
        name = parse_spec(getattr(cell, kind)).name
        file = plan.plugins.get(f"{kind} {name}", {}).get("file")
        if file and (kind, name) not in registry.entries:
            raise NoisyIOHError(
                f"the {kind} {name} came from {file} (as seen from the log folder). Code that a "
                "folder names is never run unasked: pass it with --plugin"
            )
    (setting,) = expand([asdict(cell) | objects], registry, Notes(), folder)
    for key in changed_sources(plan, [setting]):
        raise NoisyIOHError(f"the source of the {key} has changed since these runs")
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
    from ..report.canvas import save
    from ..report.destination import check_outside, default_folder

    name = f"trace-{short_digest(traced.title)}.png"
    path = Path(out).expanduser() if out else default_folder(folder) / name
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise NoisyIOHError(f"{path} must end in .png, .pdf or .svg")
    check_outside(path, [folder])
    path.parent.mkdir(parents=True, exist_ok=True)
    save(traced.figure(), path)
    return path
