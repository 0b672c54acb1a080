"""What the page says, from top to bottom. It is one HTML file that needs no network."""

import base64
import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import jinja2
import pandas as pd

from ...core.notes import Note
from ...version import __version__
from ..analysis import Analysis
from ..compact import has_table, table_of
from ..formats import TextTable
from ..numbers import captions, charts, wins
from ..numbers.chart import Chart
from ..numbers.names import sentence
from ..options import Request
from ..study import TABLES
from . import findings, lead
from .catalogue import Section
from .facts import facts_of
from .folds import Fold, folds_of

_MOST_ROWS, _MOST_LETTERS = 12, 56


class PageFigure(NamedTuple):
    file: str  # in figures/, without its ending
    chart: Chart
    caveats: list[str]
    command: str = ""


class Opening(NamedTuple):
    """A page leads with this instead of its own choice."""

    verdict: list[str]
    charts: dict[str, Chart]  # by file
    tables: list[TextTable]


@dataclass
class Page:
    title: str
    facts: dict[str, str]
    caveats: list[str]
    folds: list[Fold]
    verdict: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # of the winner, along a sweep
    numbers: TextTable | None = None  # of the first figure
    figures: list[PageFigure] = field(default_factory=list)
    tables: list[tuple[TextTable, list[str]]] = field(default_factory=list)  # with their caveats
    declared_tables: list[tuple[TextTable, list[str]]] = field(default_factory=list)

    def render(self, images: Mapping[str, bytes], table_files: list[str]) -> str:
        """`images` has each figure's PNG, by file. Without table files, the page has no links."""
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("noisy_ioh", "report/page"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
        )
        environment.filters["base64"] = lambda file: base64.b64encode(images[file]).decode()
        environment.filters["unbroken"] = lambda text: text.replace(" = ", "\u00a0=\u00a0")
        template = environment.get_template("page.html")
        return template.render(vars(self), table_files=table_files, version=__version__)


def compose(
    analysis: Analysis,
    summary: pd.DataFrame,
    sections: list[Section],
    remarks: dict[str, str],
    opening: Opening | None = None,
) -> Page:
    """Choose what the page holds. `remarks` go beside the links to figures, by file."""
    groups, by_axis = analysis.groups, lead.comparisons_by_axis(analysis.groups)
    title = "Report on " + ", ".join(_folder_names(analysis))
    page = Page(title, facts_of(groups), *folds_of(analysis, summary, sections, remarks))
    said: set[str] = set()

    def texts(notes: list[Note]) -> list[str]:
        """The long note on confirming is given in full where it first applies."""
        again = f"{captions.UNCONFIRMED}: see the note above."
        found = [
            again if note.kind == "unconfirmed" and note.kind in said else note.text
            for note in notes
            if note.kind != "left out"  # the caption has it
        ]
        said.update(note.kind for note in notes)
        return found

    if 2 * len(analysis.unconfirmed) > len(groups):
        page.caveats += texts(captions.unconfirmed(groups))
    leads = [] if opening else lead.leads(analysis, by_axis)
    for number, (request, chart, plot) in enumerate(leads, 1):
        if plot and plot.ending in TABLES and has_table(chart):
            table = _text_table(chart, request.show)
            caption = f"{chart.caption.of_table()} {sentence(table.caption)}"
            page.declared_tables.append((replace(table, caption=caption), texts(chart.notes)))
        else:
            command = _command(analysis, request)
            page.figures.append(PageFigure(f"lead-{number}", chart, texts(chart.notes), command))
    for axis, own in by_axis.items():
        page.tables.append((findings.score_table(axis, own, groups), texts(wins.notes_on(own))))
    if opening:
        page.verdict = opening.verdict
        page.figures = [PageFigure(file, chart, []) for file, chart in opening.charts.items()]
        page.tables[1:] = [(table, []) for table in opening.tables]
    if not leads:
        return page
    request, chart, plot = leads[0]
    # That a weaker noise beats a stronger one is no news beside a figure along the noise.
    if axis := next((it for it in by_axis if not str(request.x).startswith(f"{it}_")), ""):
        page.verdict = [findings.headline(axis, own := by_axis[axis])]
        page.changes = findings.changes(axis, own) + findings.coverage(own, groups)
        page.changes += wins.caveats(own) + texts(wins.not_comparable(own))
    if len(groups) == 1 and not plot:  # its figure shows a distribution or the progress
        chart = charts.chart_of(
            replace(lead.medians(groups), patience=-1), groups, analysis.predict
        )
    if has_table(chart) and not (plot and plot.ending in TABLES):
        table = _text_table(chart)
        page.numbers = table if _fits_beside_a_figure(table) else None
    return page


def _fits_beside_a_figure(table: TextTable) -> bool:
    """A column is as wide as its longest word or equation, and a gap."""
    columns = (" ".join(cells) for cells in zip(table.header, *table.rows, strict=True))
    widths = (max(map(len, it.replace(" = ", "_=_").split(" "))) + 2 for it in columns)
    return len(table.rows) <= _MOST_ROWS and sum(widths) <= _MOST_LETTERS


def _folder_names(analysis: Analysis) -> list[str]:
    """The page names no whole path, as it may be mailed."""
    return [Path(os.path.abspath(path)).name for path in analysis.paths]


def _text_table(chart: Chart, show: tuple[str, ...] = ()) -> TextTable:
    """Make the chart's table, with its long side down."""
    table = table_of(chart, show)
    title, corner, remark = str(table.index.name), "", table.attrs["remark"]
    if len(table.columns) > len(table):
        corner, table = str(table.columns.name), table.T
    elif chart.layout == "rows" and chart.rows == "label":
        table.columns = [f"n = {size}" for size in table.columns]
    elif chart.layout != "rows":
        corner = f"{table.columns.name} ="
    rows = [[str(name), *cells] for name, *cells in table.itertuples()]
    return TextTable(sentence(title), remark, [corner, *map(str, table.columns)], rows)


def _command(analysis: Analysis, request: Request) -> str:
    """Write the command that draws this figure for a paper."""
    files = [file.name for file in analysis.study.files]
    if analysis.study.plots:
        return shlex.join(["noisy-ioh", "plot", *files])
    words = ["noisy-ioh", "plot", *(files or _folder_names(analysis)), request.name]
    options = vars(request) | {"target": analysis.target}
    for option in ("problem", "n", "x", "y", "statistic", "unit", "target"):
        given = options[option]
        for value in given if isinstance(given, tuple) else [given]:
            words += [] if value is None else [f"--{option}", str(value)]
    words += ["--skip-unreadable"] if analysis.skipped else []
    return shlex.join([*words, "--size", "column", "--out", f"{request.name}.pdf"])
