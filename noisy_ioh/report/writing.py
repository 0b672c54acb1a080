"""Writing a report's folder: its page, figures and tables."""

import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..core.errors import warn
from ..logfiles.format import safe_name
from . import page, progress_figures, scaling_figures, success_figure, tables
from .analysis import Analysis
from .canvas import save_both
from .formats import TextTable, write_table
from .noise_rate import noise_rate
from .view import View

FIGURES: dict[str, Callable[[View], Figure]] = {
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


def write_report(analysis: Analysis, folder: Path, leading: list[page.Section]) -> Path:
    frames = {
        "summary": tables.summary(analysis.groups),
        "runtimes": tables.runtimes(analysis.groups, analysis.predict),
        "fitness": tables.fitness(analysis.groups),
        "ert": tables.expected_runtimes(analysis.groups, None),
        "tests": tables.pairwise_tests(analysis.groups),
    }
    for name, frame in frames.items():
        write_table(frame, folder / "tables", name)
    summaries = [page.summary_table(rows) for _, rows in frames["summary"].groupby("problem")]
    sections = [page.Section("Summary", tables=summaries), *leading]
    for place, problem in enumerate(analysis.problems, 1):
        prefix = f"{place}-{safe_name(problem)}-" if len(analysis.problems) > 1 else ""
        figures = _write_figures(analysis.view(problem), folder / "figures", prefix)
        sections.append(page.Section(problem, figures=figures, folded=_details(frames, problem)))
    _warn_of_stale(folder / "figures", sections)
    runs, settings = frames["summary"]["runs"].sum(), frames["summary"]["algorithm"].nunique()
    sizes = ", ".join(map(str, sorted({group.n for group in analysis.groups})))
    overview = f"{runs:,} runs of {settings} setting{'s' * (settings > 1)}, at n = {sizes}."
    title = "Report on " + ", ".join(Path(os.path.abspath(path)).name for path in analysis.paths)
    for note in filter(None, (prediction.note for prediction in analysis.predictions.values())):
        analysis.notes.add("theory", note)
    if analysis.skipped:
        rows = [[fault] for fault in analysis.skipped]
        table = TextTable(
            f"{len(rows):,} left out", "Their runs are in no figure or table.", ["fault"], rows
        )
        sections.append(page.Section("Skipped files", tables=[table]))
    notes = analysis.notes.lines()
    path = folder / "index.html"
    path.write_text(page.render(title, overview, notes, sections), "utf-8", errors="replace")
    return path


def _write_figures(view: View, folder: Path, prefix: str) -> list[Path]:
    paths = []
    # With one size, the figures against n say least, so they come last.
    names = list(FIGURES) if len(view.sizes) > 1 else reversed(FIGURES)
    for name in names:
        if name != "success" or any(map(noise_rate, view.groups)):
            paths.append(save_both(FIGURES[name](view), folder, prefix + name))
    return paths


def _warn_of_stale(folder: Path, sections: list[page.Section]) -> None:
    """File names change when a study gains a problem. The old files may be a user's by now."""
    found = {path for name in FIGURES for path in folder.glob(f"*{name}.png")}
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
