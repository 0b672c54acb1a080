"""`noisy-ioh report` as Python calls."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..errors import NoisyIOHError, unknown, warn
from ..logfiles.format import safe_name
from ..logfiles.reader import PathLike, Paths, as_paths, read_logs
from ..validation import choice
from . import page, progress_figures, scaling_figures, success_figure, tables
from .canvas import save_both
from .destination import prepare_folder
from .formats import TextTable, write_table
from .groups import BEST_SEEN, Group, group_runs
from .noise_rate import noise_rate
from .predictions import Prediction, predict
from .view import View

_FIGURES: dict[str, Callable[[View], Figure]] = {
    "fitness": scaling_figures.fitness,
    "runtime": scaling_figures.runtime,
    "evaluations": scaling_figures.evaluations,
    "success": success_figure.success,
    "fixed-target": progress_figures.fixed_target,
    "fixed-budget": progress_figures.fixed_budget,
    "ecdf": progress_figures.ecdf,
}
_CAPTIONS = {
    "runtimes": ("Runtimes", "Intervals are 95%: bootstrap for means, Wilson for success rates."),
    "fitness": ("Best true fitness", "Over all evaluated points, with 95% bootstrap intervals."),
    "ert": ("ERT", "As in IOHanalyzer. ert_spent charges a miss only its own evaluations."),
    "tests": (
        "Pairwise tests at the largest n",
        "Two-sided. holm_p corrects Mann-Whitney within each measure; a12 is P(a > b). "
        "tables/tests.csv has all sizes.",
    ),
}


class Report:
    """The tables and figures of the logs in these folders and zips.

    `target`, a number or an expression in n, is the value that ERT and `first_hit` aim at.
    By default it is the optimum, or the best value seen where the logs name none.
    With `skip_unreadable`, files that cannot be read are left out and listed on the page.
    """

    def __init__(
        self, *paths: Paths, target: str | float | None = None, skip_unreadable: bool = False
    ) -> None:
        self._paths = as_paths(paths)
        logs = read_logs(self._paths, skip_unreadable=skip_unreadable)
        self._notes, self._skipped = logs.notes, logs.skipped
        self._groups = group_runs(logs.scenarios, target)
        self._problems = list(dict.fromkeys(group.problem for group in self._groups))
        for group in self._groups:
            if group.target_kind == BEST_SEEN:
                self._notes.add(
                    "best seen",
                    f"the logs state no optimum of {group.problem} at n={group.n}, so its target "
                    f"is the best value seen, {group.target:.6g}. Reaching it need not solve it",
                )
        self._predictions: dict[int, Prediction] = {}

    def _predict(self, group: Group) -> Prediction:
        if id(group) not in self._predictions:
            self._predictions[id(group)] = predict(group)
        return self._predictions[id(group)]

    def summary(self) -> pd.DataFrame:
        """One row for each setting and size."""
        return tables.summary(self._groups)

    def runtimes(self) -> pd.DataFrame:
        """Each runtime's distribution, with its unit, its stop rule and the theory's values."""
        return tables.runtimes(self._groups, self._predict)

    def fitness(self) -> pd.DataFrame:
        """The distribution of the best true fitness."""
        return tables.fitness(self._groups)

    def ert(self, targets: Sequence[float] | None = None) -> pd.DataFrame:
        """IOHanalyzer's expected running time, by default to some ten targets."""
        return tables.expected_runtimes(self._groups, targets)

    def tests(self) -> pd.DataFrame:
        """Welch's and Mann-Whitney's tests for each pair of settings."""
        return tables.pairwise_tests(self._groups)

    def figure(self, name: str, *, problem: str | None = None, n: int | None = None) -> Figure:
        """One of: fitness, runtime, evaluations, fixed-target, fixed-budget, ecdf, success."""
        draw = _FIGURES[choice("figure", name.replace("_", "-"), _FIGURES)]
        if problem is None and len(self._problems) > 1:
            raise NoisyIOHError(f"choose a problem: {', '.join(self._problems)}")
        if problem not in (None, *self._problems):
            raise NoisyIOHError(unknown("problem", problem, self._problems))
        return draw(self._view(problem or self._problems[0], n))

    def _view(self, problem: str, n: int | None = None) -> View:
        groups = [g for g in self._groups if g.problem == problem and n in (None, g.n)]
        if not groups:
            raise NoisyIOHError(f"the logs hold no runs on {problem} at n={n}")
        return View(groups, self._predict)

    def write(self, out: PathLike | None = None) -> Path:
        """Write index.html, figures/ and tables/, and return the page's path."""
        return self._write(prepare_folder(self._paths, out), [])

    def _write(self, folder: Path, leading: list[page.Section]) -> Path:
        frames = {name: getattr(self, name)() for name in ("summary", *_CAPTIONS)}
        for name, frame in frames.items():
            write_table(frame, folder / "tables", name)
        summaries = [page.summary_table(rows) for _, rows in frames["summary"].groupby("problem")]
        sections = [page.Section("Summary", tables=summaries), *leading]
        for place, problem in enumerate(self._problems, 1):
            prefix = f"{place}-{safe_name(problem)}-" if len(self._problems) > 1 else ""
            figures = self._write_figures(self._view(problem), folder / "figures", prefix)
            sections.append(
                page.Section(problem, figures=figures, folded=_details(frames, problem))
            )
        _warn_of_stale(folder / "figures", sections)
        runs, settings = frames["summary"]["runs"].sum(), frames["summary"]["algorithm"].nunique()
        sizes = ", ".join(map(str, sorted({group.n for group in self._groups})))
        overview = f"{runs:,} runs of {settings} setting{'s' * (settings > 1)}, at n = {sizes}."
        title = "Report on " + ", ".join(Path(os.path.abspath(path)).name for path in self._paths)
        for note in filter(None, (prediction.note for prediction in self._predictions.values())):
            self._notes.add("theory", note)
        if self._skipped:
            rows = [[fault] for fault in self._skipped]
            table = TextTable(
                f"{len(rows):,} left out", "Their runs are in no figure or table.", ["fault"], rows
            )
            sections.append(page.Section("Skipped files", tables=[table]))
        notes = self._notes.lines()
        path = folder / "index.html"
        path.write_text(page.render(title, overview, notes, sections), "utf-8", errors="replace")
        return path

    @staticmethod
    def _write_figures(view: View, folder: Path, prefix: str) -> list[Path]:
        paths = []
        # With one size, the figures against n say least, so they come last.
        names = list(_FIGURES) if len(view.sizes) > 1 else reversed(_FIGURES)
        for name in names:
            if name != "success" or any(map(noise_rate, view.groups)):
                paths.append(save_both(_FIGURES[name](view), folder, prefix + name))
        return paths


def _warn_of_stale(folder: Path, sections: list[page.Section]) -> None:
    """File names change when a study gains a problem. The old files may be a user's by now."""
    found = {path for name in _FIGURES for path in folder.glob(f"*{name}.png")}
    if stale := found.difference(*(section.figures for section in sections)):
        names = ", ".join(sorted(path.stem for path in stale))
        warn(f"{folder} holds earlier figures that were not redrawn, and may be outdated: {names}")


def _details(frames: dict[str, pd.DataFrame], problem: str) -> list[TextTable]:
    details = []
    for name, (title, caption) in _CAPTIONS.items():
        rows = frames[name][frames[name]["problem"] == problem]
        if name == "tests":
            rows = rows[rows["n"] == rows["n"].max()]
        if len(rows):
            details.append(page.full_table(title, caption, rows))
    return details
