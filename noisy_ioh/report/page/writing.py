"""Writing a report's folder: its page, figures and tables."""

import io
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from ...core.errors import warn
from ...core.progress import Steps, shown
from ..analysis import Analysis
from ..drawing.layouts import draw
from ..drawing.printing import Printer
from ..formats import write_csv, write_table
from ..numbers import charts, tables
from ..numbers.chart import Chart
from ..options import FIGURES
from . import catalogue
from .composing import Opening, compose

_MOST_RIVALS = 30
_DPI, _LEAD_DPI = 130, 170
# Other figures come first, so the printer has work while the theory computes. The exact
# distributions of `ecdf` give the chances of `success` for free.
_TURNS = {"runtime": 1, "evaluations": 1, "ecdf": 2, "success": 3, "tolerance": 4}


def write_report(
    analysis: Analysis, folder: Path, printer: Printer, opening: Opening | None = None
) -> Path:
    groups, figures = analysis.groups, folder / "figures"
    sections = [] if analysis.study.plots else catalogue.sections(groups)
    plan = [it for section in sections for it in section.figures]
    plan.sort(key=lambda it: _TURNS.get(it.request.name, 0))
    remarks, steps = {}, Steps("starting", total=len(plan) + 4)

    def save(chart: Chart, file: str, is_lead: bool) -> None:
        write_csv(chart.points, figures / f"{file}.csv")
        without_runs = replace(chart, shown=[])
        drawing = partial(draw, without_runs, fixed_margins=not is_lead)
        printer.add(drawing, figures / f"{file}.png", _LEAD_DPI if is_lead else _DPI)

    # Waiting BLAS threads would keep the printer's cores busy.
    with shown(steps), threadpool_limits(1):
        for number, planned in enumerate(plan, 1):
            steps.begin(f"figure {number} of {len(plan)}")
            chart = charts.chart_of(planned.request, planned.groups, analysis.predict)
            save(chart, planned.file, is_lead=False)
            remarks[planned.file] = " ".join(it.text for it in chart.notes if it.kind == "left out")
        steps.begin("the page")
        frames = {"summary": tables.summary(groups)}
        page = compose(analysis, frames["summary"], sections, remarks, opening)
        for figure in page.figures:
            save(figure.chart, figure.file, is_lead=True)
        steps.begin("the tables")  # while the printer saves the last figures
        frames |= _further_tables(analysis)
        for name, frame in frames.items():
            write_table(frame, folder / "tables", name)
        steps.begin("saving the figures")
        printer.finish()
        steps.doing, steps.done = "the report is written", steps.total
    images = {it.file: (figures / f"{it.file}.png").read_bytes() for it in page.figures}
    _warn_of_stale(figures, {*remarks, *images})
    path = folder / "index.html"
    path.write_text(page.render(images, list(frames)), "utf-8", errors="replace")
    return path


def page_alone(analysis: Analysis) -> str:
    """Return the page with its own figures, and no links to files."""
    page, images = compose(analysis, tables.summary(analysis.groups), [], {}), {}
    for figure in page.figures:
        draw(figure.chart).savefig(image := io.BytesIO(), format="png", dpi=_LEAD_DPI)
        images[figure.file] = image.getvalue()
    return page.render(images, [])


def _further_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    groups = analysis.groups
    has_held = any(group.runs_to_budget for group in groups)
    # A file's plots say which exact values are worth waiting for.
    predict = analysis.predict.so_far if analysis.study.plots else analysis.predict
    return {
        "runtimes": tables.runtimes(groups, predict),
        "fitness": tables.fitness(groups),
        **({"held": tables.held(groups)} if has_held else {}),
        "ert": tables.expected_runtimes(groups, None),
        "tests": tables.pairwise_tests(groups, _MOST_RIVALS),
    }


def _warn_of_stale(folder: Path, written: set[str]) -> None:
    """File names change when a study gains a problem. The old files may be a user's by now."""
    patterns = [f"*{name}{end}" for name in FIGURES for end in ("", "-by-*", "-part-*")]
    found = {path.stem for it in [*patterns, "lead-?"] for path in folder.glob(f"{it}.png")}
    if stale := found - written:
        names = ", ".join(sorted(stale))
        warn(f"{folder} holds earlier figures that were not redrawn, and may be outdated: {names}")
