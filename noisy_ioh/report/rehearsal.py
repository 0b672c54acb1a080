"""Trying a file's plots before its runs exist, on one stand-in run of each setting."""

from dataclasses import replace

import numpy as np

from ..campaign.planning.experiment import Experiment
from ..campaign.planning.setting import Setting
from ..core.errors import NoisyIOHError
from ..logfiles.model import Logs, Run, Scenario, name_series
from .analysis import Analysis
from .compact import has_table
from .plotting import naming
from .study import Study, declared_plots


def rehearse(experiment: Experiment, settings: list[Setting]) -> None:
    """Try each plot. A fault is an error, or a note if flags changed the file's settings."""
    study, logs = Study([], plots=declared_plots(experiment)), Logs(list(map(_stand_in, settings)))
    study.names.add(experiment, logs.notes)
    name_series(logs.scenarios)
    analysis = Analysis(study, logs)
    for plot in study.plots:
        request = replace(plot.request, exact=False)
        try:
            with naming(plot):
                chart = analysis.chart_for(plot._replace(request=request))
                if plot.ending == ".tex" and not has_table(chart):
                    raise NoisyIOHError("this figure has no table; out may end in .csv")
        except NoisyIOHError as error:
            if not experiment.is_overridden:
                raise
            logs.notes.add("plot", f"with these flags, {error}")
            continue
        for note in chart.notes:
            if note.kind in ("one name", "unused option"):
                logs.notes.add(note.kind, f"{plot.place}: {note.text}")
    logs.notes.warn()


def _stand_in(setting: Setting) -> Scenario:
    """A scenario with one successful run. Its values are above 0, so no log axis is refused."""
    cell, landscape = setting.cell, setting.problem.landscape
    optimum = setting.problem.target if setting.problem.own_problem else landscape.optimum
    value = next(it for it in (optimum, setting.rules.target, 1.0) if it is not None and it > 0)
    attributes = {"success": 1.0, "final_true": value}
    attributes |= {} if setting.is_foreign else {"iterations": 1}
    attributes |= {} if optimum is None else {"optimum": optimum}
    run = Run(cell.instance, 1, value, attributes, at=np.ones(1, int), raw_y=np.full(1, value))
    run.checkpoints = dict.fromkeys(setting.rules.checkpoints, value)
    run.tracked = dict.fromkeys(setting.index["attributes"][2:], np.ones(1))
    run.tracked_checkpoints = {name: [1.0] * len(run.checkpoints) for name in run.tracked}
    return Scenario(
        cell.algorithm, cell.problem, landscape.id, cell.n, landscape.maximize, "", [run],
        dict(setting.attributes),
    )  # fmt: skip
