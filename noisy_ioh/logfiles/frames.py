"""Logs as pandas frames."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_BUDGET
from .format import RUN_ATTRIBUTES
from .model import Run, Scenario
from .reader import Paths, as_paths, read_logs

_TEXT, _WHOLE = "string", "Int64"
_COLUMNS = {
    "algorithm": _TEXT,
    "problem": _TEXT,
    "instance": "int64",
    "n": "int64",
    "noise": _TEXT,
    "mutation": _TEXT,
    "reevaluation": _TEXT,
    "run": "int64",
    "seed": _WHOLE,
    "success": "boolean",
    "iterations": _WHOLE,
    "evaluations": "int64",
    "first_hit": _WHOLE,
    "best_true": "float64",
    "best_noisy": "float64",
    "final_true": "float64",
    "final_stored": "float64",
    "time_equal": _WHOLE,
    "time_greater": _WHOLE,
    "time_less": _WHOLE,
    "max_prefix_zeros": _WHOLE,
    "optimizer": _TEXT,
    "stop": _TEXT,
    "max_iterations": _WHOLE,
    "max_evaluations": _WHOLE,
    "engine": _TEXT,
    "maximize": "bool",
}


def read_runs(*paths: Paths, skip_unreadable: bool = False) -> pd.DataFrame:
    """Return one row for each run in these folders and zips. What a log cannot tell is missing."""
    rows = [_row(scenario, run) for scenario, run in _runs_in(paths, skip_unreadable)]
    others = dict.fromkeys(key for row in rows for key in row if key not in _COLUMNS)
    columns = {
        name: pd.Series([row.get(name) for row in rows], dtype=kind)
        for name, kind in (_COLUMNS | others).items()
    }
    return pd.DataFrame(columns)


def _row(scenario: Scenario, run: Run) -> dict[str, Any]:
    logged = scenario.attributes
    row: dict[str, Any] = {
        "algorithm": scenario.algorithm,
        "problem": scenario.problem,
        "instance": run.instance,
        "n": scenario.n,
        "run": run.number,
        "evaluations": run.evaluations,
        "best_true": run.best_true,
        "maximize": scenario.maximize,
    }
    row |= {key: logged.get(key) for key in ("noise", "mutation", "reevaluation")}
    row |= scenario.parameters
    if not scenario.ours:
        # Another's `success` or `iterations` need not mean what ours do, so they stand apart.
        return row | {f"attribute_{key}": value for key, value in (logged | run.attributes).items()}
    row |= {key: run.attributes.get(key) for key in RUN_ATTRIBUTES[1:]}
    row |= {key: logged.get(key) for key in ("optimizer", "stop", "engine")}
    row |= {"success": bool(row["success"]), "seed": int(logged["seed"])}
    row |= {} if scenario.target is None else {"target": scenario.target}
    budgets = {key: int(logged[key]) for key in ("max_iterations", "max_evaluations")}
    return row | {key: budget for key, budget in budgets.items() if budget < MAX_BUDGET}


def read_trajectories(*paths: Paths, skip_unreadable: bool = False) -> pd.DataFrame:
    """Return one row for each logged evaluation, with the true value `raw_y` and the best so far.

    `run_id` is the run's row in `read_runs` of the same paths. Tracked values have columns too.
    """
    pairs = _runs_in(paths, skip_unreadable)
    counts = [len(run.at) for _, run in pairs]
    table = _repeated(pairs, counts).assign(
        evaluations=np.concatenate([run.at for _, run in pairs]),
        raw_y=np.concatenate([run.raw_y for _, run in pairs]),
        best_true=np.concatenate([_best_so_far(scenario, run) for scenario, run in pairs]),
    )
    return _with_tracked(table, [run.tracked for _, run in pairs], counts)


def read_checkpoints(*paths: Paths, skip_unreadable: bool = False) -> pd.DataFrame:
    """Return one row for each checkpoint, with the held solution's true fitness `held_true`.

    `run_id` is the run's row in `read_runs` of the same paths.
    """
    pairs = _runs_in(paths, skip_unreadable)
    if not any(run.checkpoints for _, run in pairs):
        raise NoisyIOHError("these logs have no checkpoints; run with --checkpoints N")
    counts = [len(run.checkpoints) for _, run in pairs]
    table = _repeated(pairs, counts).assign(
        evaluations=[moment for _, run in pairs for moment in run.checkpoints],
        held_true=[value for _, run in pairs for value in run.checkpoints.values()],
    )
    return _with_tracked(table, [run.tracked_checkpoints for _, run in pairs], counts)


def _with_tracked(
    table: pd.DataFrame, tracked: Sequence[Mapping[str, Any]], counts: list[int]
) -> pd.DataFrame:
    """A foreign log may watch a name that one of our columns has; that one gets a prefix."""
    columns = {}
    for name in dict.fromkeys(name for values in tracked for name in values):
        parts = [it.get(name, [np.nan] * count) for it, count in zip(tracked, counts, strict=True)]
        columns[f"tracked_{name}" if name in table else name] = np.concatenate(parts)
    return pd.concat([table, pd.DataFrame(columns)], axis=1) if columns else table


def _runs_in(paths: Iterable[Paths], skip_unreadable: bool) -> list[tuple[Scenario, Run]]:
    logs = read_logs(as_paths(paths), skip_unreadable=skip_unreadable)
    return [(scenario, run) for scenario in logs.scenarios for run in scenario.runs]


def _repeated(pairs: list[tuple[Scenario, Run]], counts: list[int]) -> pd.DataFrame:
    runs = pd.DataFrame(
        [(s.algorithm, s.problem, run.instance, s.n, run.number) for s, run in pairs],
        columns=["algorithm", "problem", "instance", "n", "run"],
    ).astype({"algorithm": "category", "problem": "category"})
    return runs.loc[runs.index.repeat(counts)].reset_index(names="run_id")


def _best_so_far(scenario: Scenario, run: Run) -> NDArray[np.float64]:
    if scenario.ranked:
        return np.asarray(scenario.sign * np.fmax.accumulate(scenario.sign * run.raw_y))
    before_best = run.raw_y if scenario.ours else np.nan  # our rows are all improvements
    return np.where(np.arange(len(run.at)) < (run.best_row or 0), before_best, run.best_true)
