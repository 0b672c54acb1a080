"""`noisy-ioh reproduce` as a Python call."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..campaign.planning.experiment import Experiment, load_experiment
from ..campaign.planning.grid import expand
from ..campaign.planning.setting import Setting
from ..campaign.running.run import run_campaign
from ..core.errors import NoisyIOHError
from ..core.notes import Notes
from ..logfiles.reader import PathLike
from ..plugins.registry import default_registry
from ..report.analysis import Analysis
from ..report.destination import prepare_folder
from ..report.drawing.printing import Printer, printer
from ..report.formats import TextTable, write_table
from ..report.numbers.groups import Group
from ..report.numbers.samples import Sample
from ..report.page.composing import Opening
from ..report.page.writing import write_report
from ..report.study import Study
from . import comparison, figures
from .comparison import FITNESS, POLICIES, RATES, RUNS, RUNTIME, SIZES, Samples

_RERUN_FACTOR = 10**4
_RERUN_COLUMNS = ["q", "n", "run", "iterations", "success", "max_prefix_zeros"]


class Reproduction(NamedTuple):
    comparison: pd.DataFrame
    tables: list[TextTable]
    verdict: str
    page: Path


def reproduce(
    max_n: int = 512, out: PathLike = "logs/paper", *, jobs: int | None = None
) -> pd.DataFrame:
    """Run the paper's experiment into `out`, and write its report and figures to `out`-report.

    Returns each of the paper's points beside ours, with the `distance` in standard errors.
    """
    return run_reproduction(max_n, out, jobs).comparison


def run_reproduction(max_n: int, out: PathLike, jobs: int | str | None) -> Reproduction:
    sizes = [n for n in SIZES if n <= max_n]
    if not sizes:
        raise NoisyIOHError(f"max-n must be at least {SIZES[0]}, the paper's smallest size")
    grid = {"n": sizes, "noise": [f"bitwise(q={q})" for q in RATES], "reevaluation": POLICIES}
    experiment = load_experiment(None, grid | {"runs": RUNS, "out": out, "jobs": jobs})
    logs = run_campaign(experiment).folder
    with printer() as saving:
        return _compared(experiment, logs, sizes[-1], saving)


def _compared(experiment: Experiment, logs: Path, largest: int, saving: Printer) -> Reproduction:
    analysis, folder = Analysis.read(Study([logs])), prepare_folder([logs], None)
    samples, reruns = _samples(experiment, analysis.groups)

    points = comparison.compare(samples)
    write_table(points, folder / "tables", "paper-comparison")
    write_table(reruns, folder / "tables", "paper-reruns")
    tables, charts = [], {}
    for measure, name in ((FITNESS, "fitness"), (RUNTIME, "runtime")):
        matrix = comparison.welch_matrix(samples, measure, largest)
        write_table(matrix, folder / "tables", f"paper-welch-{name}")
        tables.append(comparison.welch_table(matrix, measure, largest))
        charts[f"paper-{name}"] = figures.chart_of(measure, samples, points)
    tables += [comparison.rerun_table(reruns)] if len(reruns) else []
    tables.append(comparison.distance_table(points))
    verdict = comparison.verdict(samples, points)
    page = write_report(analysis, folder, saving, Opening(verdict, charts, tables))
    return Reproduction(points, tables, "\n".join(verdict), page)


def _samples(experiment: Experiment, groups: list[Group]) -> tuple[Samples, pd.DataFrame]:
    by_scenario = {(group.series, group.problem, group.n): group for group in groups}
    samples, reruns = {}, []
    for setting in expand(experiment.grids, default_registry(), Notes(), experiment.out):
        cell = setting.cell
        q, policy, n = setting.recipes["noise"].spec.arguments["q"], str(cell.reevaluation), cell.n
        # The folder may have grown beyond the paper's runs.
        runs = [r for r in by_scenario[cell.scenario].runs if r.instance == 1 and r.number <= RUNS]
        iterations = np.array([run.attributes["iterations"] for run in runs], dtype=float)
        finished = np.array([bool(run.attributes["success"]) for run in runs])
        for place in np.flatnonzero(~finished) if policy == "never" else ():
            number = runs[place].number
            result = _with_larger_limit(setting).runner()(number, None, None).result
            iterations[place], finished[place] = result.iterations, result.success
            reruns.append(
                (q, n, number, result.iterations, result.success, result.max_prefix_zeros)
            )
        fitness = np.array([run.best_true / n for run in runs])
        samples[FITNESS, policy, q, n] = Sample.uncensored(fitness)
        samples[RUNTIME, policy, q, n] = Sample(iterations / n**2, finished)
    return samples, pd.DataFrame(reruns, columns=_RERUN_COLUMNS)


def _with_larger_limit(setting: Setting) -> Setting:
    """The rerun follows from the logged seed and takes milliseconds, so it is not logged itself:
    a second copy of a run would be counted twice by any reader."""
    limit = _RERUN_FACTOR * setting.rules.max_iterations
    return replace(setting, rules=replace(setting.rules, max_iterations=limit))
