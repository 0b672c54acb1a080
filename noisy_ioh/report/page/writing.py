"""Writing a report's folder: its page, figures and tables."""

import io
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from threadpoolctl import threadpool_limits

from ...core.errors import warn
from ...core.progress import Steps, shown
from ..analysis import Analysis
from ..drawing.layouts import draw
from ..drawing.printing import Printer
from ..formats import TextTable, write_csv, write_table
from ..numbers import charts, tables
from ..numbers.chart import Chart
from ..numbers.sweeps import find_sweeps
from ..options import FIGURES
from . import catalogue
from .catalogue import Planned
from .composing import compose
from .html import Exhibit

_MOST_RIVALS = 30
_DPI, _LEAD_DPI = 130, 170


class Opening(NamedTuple):
    """What a page leads with instead of its own choice."""

    verdict: list[str]
    captions: dict[str, str]  # by the name of a figure that the printer has got
    tables: list[TextTable]


def write_report(
    analysis: Analysis, folder: Path, printer: Printer, opening: Opening | None = None
) -> Path:
    groups, figures = analysis.groups, folder / "figures"
    sections = [] if analysis.study.plots else catalogue.sections(groups, find_sweeps(groups))
    plan = sorted((it for section in sections for it in section.figures), key=_turn)
    remarks, steps = {}, Steps("starting", total=len(plan) + 4)

    def keep(chart: Chart, file: str, is_lead: bool = True) -> None:
        write_csv(chart.points, figures / f"{file}.csv")
        drawing = partial(draw, replace(chart, shown=[]), hasty=not is_lead)  # without the runs
        printer.add(drawing, figures / f"{file}.png", _LEAD_DPI if is_lead else _DPI)

    # Waiting BLAS threads would keep the printer's cores busy.
    with shown(steps), threadpool_limits(1):
        for number, planned in enumerate(plan, 1):
            steps.begin(f"figure {number} of {len(plan)}")
            chart = charts.chart_of(planned.request, planned.groups, analysis.predict)
            keep(chart, planned.file, is_lead=False)
            remarks[planned.file] = " ".join(it.text for it in chart.notes if it.kind == "left out")
        steps.begin("the page")
        frames = {"summary": tables.summary(groups)}
        page = compose(analysis, frames["summary"], sections, remarks, None if opening else keep)
        steps.begin("the tables")  # while the printer saves the last figures
        frames |= _further_tables(analysis)
        for name, frame in frames.items():
            write_table(frame, folder / "tables", name)
        steps.begin("saving the figures")
        printer.finish()
        steps.doing, steps.done = "the report is written", steps.total
    page.table_files = list(frames)
    if opening:
        page.verdict = opening.verdict
        page.figures = [Exhibit(b"", caption, file=it) for it, caption in opening.captions.items()]
        page.tables[1:] = [(table, []) for table in opening.tables]
    for exhibit in page.figures:
        exhibit.image = (figures / f"{exhibit.file}.png").read_bytes()
    _warn_of_stale(figures, {it.file for it in plan} | {it.file for it in page.figures})
    (path := folder / "index.html").write_text(page.render(), "utf-8", errors="replace")
    return path


def page_alone(analysis: Analysis) -> str:
    """With its own figures, and no links to files."""

    def keep(chart: Chart, file: str) -> None:
        draw(chart).savefig(image := io.BytesIO(), format="png", dpi=_LEAD_DPI)
        images.append(image.getvalue())

    images: list[bytes] = []
    page = compose(analysis, tables.summary(analysis.groups), [], {}, keep)
    for exhibit, image in zip(page.figures, images, strict=True):
        exhibit.image, exhibit.file = image, ""
    return page.render()


def _turn(planned: Planned) -> int:
    """The printer gets work before the theory starts, whose distributions give chances for free."""
    return {"runtime": 1, "evaluations": 1, "ecdf": 2, "success": 3, "tolerance": 4}.get(
        planned.request.name, 0
    )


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
