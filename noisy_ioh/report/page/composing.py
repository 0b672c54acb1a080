"""What the page says, from top to bottom."""

import os
import shlex
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...core.notes import Note
from ..analysis import Analysis
from ..compact import Table, has_table, table_of
from ..formats import TextTable
from ..numbers import captions, charts, wins
from ..numbers.chart import Chart
from ..numbers.names import Names, counted, sentence
from ..numbers.sweeps import find_sweeps
from ..numbers.yardstick import outcome
from ..options import Request
from ..study import TABLES
from . import findings, html, lead
from .catalogue import Planned, Section
from .facts import facts_of
from .html import Exhibit, Fold, Link, Page

_TOO_MANY = (
    "The other figures would have too many settings. Choose some with noisy-ioh plot --only."
)
_MOST_ROWS, _MOST_COLUMNS = 12, 6
_SUBJECTS = {
    "fitness": "best fitness",
    "held": "final fitness",
    "success": "success rate",
    "ecdf": "runtime distribution",
    "fixed-target": "ERT to each target",
    "fixed-budget": "best fitness over time",
    "held-over-time": "held fitness over time",
    "tracked": "tracked values over time",
    "problems": "success and ERT on each problem",
}


def compose(
    analysis: Analysis,
    summary: pd.DataFrame,
    sections: list[Section],
    remarks: dict[str, str],
    keep: Callable[[Chart, str], None] | None,
) -> Page:
    """`remarks` go beside the links to figures, by file. `keep` gets each figure of the page.

    Without `keep`, the page has no figure and no headline.
    """
    groups, contests = analysis.groups, lead.contests_of(analysis.groups)
    title = "Report on " + ", ".join(Path(os.path.abspath(path)).name for path in analysis.paths)
    page = Page(title, facts_of(groups))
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

    page.doubts, page.folds = _folds(analysis, summary, sections, remarks)
    if 2 * len(analysis.unconfirmed) > len(groups):
        page.doubts += texts(captions.unconfirmed(groups))
    leads = lead.leads(analysis, find_sweeps(groups), contests) if keep else []
    declared = []
    for number, (request, chart, plot) in enumerate(leads, 1):
        assert keep is not None
        if plot and plot.ending in TABLES and has_table(chart):
            table = _text_table(chart, table_of(chart, request.show))
            caption = f"{chart.caption.of_table()} {sentence(table.caption or ' ').strip()}"
            declared.append((replace(table, caption=caption), texts(chart.notes)))
            continue
        keep(chart, file := f"lead-{number}")
        caption, command = chart.caption.of_figure(), _command(analysis, request)
        page.figures.append(Exhibit(b"", caption, texts(chart.notes), file, command))
    page.declared_tables = declared
    for axis, own in contests.items():
        page.tables.append((findings.score_table(axis, own, groups), texts(wins.notes_on(own))))
    for request, chart, plot in leads[:1]:
        # That a weaker noise beats a stronger one is no news beside a figure along the noise.
        for axis in [it for it in contests if not str(request.x).startswith(f"{it}_")][:1]:
            page.verdict = [findings.headline(axis, contests[axis])]
            page.changes = findings.changes(axis, contests[axis])
            page.changes += findings.coverage(contests[axis], groups)
        if len(groups) == 1 and not plot:  # its figure shows a distribution or the progress
            name = (
                "held"
                if outcome(groups[0]).stop == "budget" and groups[0].final_true
                else "runtime"
            )
            alone = Request(name, x="n", statistic="median", patience=-1)
            chart = charts.chart_of(alone, groups, analysis.predict)
        if has_table(chart) and not (plot and plot.ending in TABLES):
            table = _text_table(chart, table_of(chart))
            fits = len(table.rows) <= _MOST_ROWS and len(table.header) <= _MOST_COLUMNS + 1
            page.numbers = table if fits else None
    return page


def _text_table(chart: Chart, table: Table) -> TextTable:
    """The table with its long side down."""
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
    """That draws this figure for a paper. It names folders alone, as the page may be mailed."""
    files = [file.name for file in analysis.study.files]
    if analysis.study.plots:
        return shlex.join(["noisy-ioh", "plot", *files])
    sources = files or [Path(os.path.abspath(it)).name for it in analysis.paths]
    words = ["noisy-ioh", "plot", *sources, request.name]
    options = vars(request) | {"target": analysis.target}
    for option in ("problem", "n", "x", "y", "statistic", "unit", "target"):
        given = options[option]
        for value in given if isinstance(given, tuple) else [given] * (given is not None):
            words += [f"--{option}", str(value)]
    words += ["--skip-unreadable"] if analysis.skipped else []
    return shlex.join([*words, "--size", "column", "--out", f"{request.name}.pdf"])


def _folds(
    analysis: Analysis, summary: pd.DataFrame, sections: list[Section], remarks: dict[str, str]
) -> tuple[list[str], list[Fold]]:
    """The doubts on the whole page, and a fold for each problem with those on it alone."""
    doubts: dict[str | None, list[str]] = defaultdict(list)
    for note in analysis.doubts:
        has_fold = analysis.problems[1:] and note.problem in analysis.problems
        doubts[note.problem if has_fold else None].append(f"{sentence(note.text)}.")
    folds, by_problem = [], {section.problem: section for section in sections}
    for problem in dict.fromkeys([*by_problem, *analysis.problems]):
        groups = [group for group in analysis.groups if group.problem == problem]
        section, fold = by_problem.get(problem), Fold("All problems")
        if groups:
            known = [note.text for note in captions.on_problems(groups)]
            caveats = list(dict.fromkeys([*doubts[problem], *known, *html.fold_caveats(groups)]))
            settings = counted(len({group.series for group in groups}), "setting")
            gist = f"{settings}, {counted(sum(len(group.runs) for group in groups), 'run')}"
            table = html.summary_table(groups, summary[summary["problem"] == problem])
            fold = Fold(Names().problem(groups[0]), gist, caveats, table)
        elif problem and section and section.figures:
            point = section.figures[0].points[0]
            fold.title = f"{Names().problem(point.group, point.hidden)}, across its parameter"
        if section:
            fold.links = [Link(_subject(it), it.file, remarks[it.file]) for it in section.figures]
            if not section.is_complete:
                fold.remark = _TOO_MANY
        folds += [fold] if fold.table or fold.links else []
    if analysis.skipped:
        rows = [[fault] for fault in analysis.skipped]
        table = TextTable("", "Their runs are in no figure or table.", ["fault"], rows)
        folds.append(Fold("Skipped files", f"{len(rows):,} left out", table=table))
    return doubts[None], folds


def _subject(planned: Planned) -> str:
    request, text = planned.request, _SUBJECTS.get(planned.request.name, planned.request.name)
    if axes := [it for it in (request.x, request.y) if it and it != "n"]:
        by = " and ".join(Names().parameter(axis, planned.groups)[1] for axis in axes)
        text += f" {'of' if request.name == 'tolerance' else 'by'} {by}"
    return f"{text}, part {planned.part}" if planned.part else text
