"""What the page says, from top to bottom."""

import os
import shlex
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ..analysis import Analysis
from ..formats import TextTable
from ..numbers import captions, charts, comparison, wins
from ..numbers.chart import Chart, Request
from ..numbers.names import Names, sentence
from ..numbers.sweeps import find_sweeps
from . import findings, html, lead
from .catalogue import Planned, Shelf
from .facts import facts_of
from .html import Exhibit, Fold, Link, Page

_TOO_MANY = (
    "The other figures would have too many settings. Choose some with noisy-ioh plot --only."
)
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
    shelves: list[Shelf],
    keep: Callable[[Chart, str, bool], None] | None,
) -> Page:
    """`keep` gets each lead figure. Without it, none is chosen."""
    groups, duels = analysis.groups, lead.contests(analysis.groups)
    title = "Report on " + ", ".join(Path(os.path.abspath(path)).name for path in analysis.paths)
    page = Page(title, facts_of(groups))
    said: set[str] = set()

    def once(caveats: list[str]) -> list[str]:
        """The long caveat on confirming is given in full where it first applies."""
        texts = []
        for text in caveats:
            is_repeat = text.startswith(captions.UNCONFIRMED) and captions.UNCONFIRMED in said
            texts.append(f"{text.partition(':')[0]}: see the note above." if is_repeat else text)
            said.add(text[: len(captions.UNCONFIRMED)])
        return texts

    page.doubts, page.folds = _folds(analysis, summary, shelves)
    if 2 * sum(bool(group.unconfirmed) for group in groups) > len(groups):
        page.doubts += once(captions.unconfirmed_text(groups))
    leads = lead.leads(analysis, find_sweeps(groups), duels) if keep else []
    for number, (request, chart) in enumerate(leads, 1):
        assert keep is not None
        keep(chart, file := f"lead-{number}", True)
        command = _command(analysis, request)
        page.figures.append(Exhibit(b"", chart.caption, once(chart.caveats), file, command))
    for axis, own in duels.items():
        page.tables.append((findings.contest_table(axis, own), once(wins.caveats_of(own))))
    if leads:
        page.verdict, page.reading = _answer(analysis, leads[0], duels)
    return page


def _answer(
    analysis: Analysis, first: lead.Lead, duels: dict[str, list[comparison.Duel]]
) -> tuple[list[str], tuple[str, list[str]]]:
    """Who wins, unless the first figure's own axis says more; and that figure in words."""
    request, chart = first
    if len(analysis.groups) == 1:
        name = "fitness" if analysis.groups[0].runs_to_budget else "runtime"
        chart = charts.chart_of(
            Request(name, x="n", statistic="median", patience=-1), analysis.groups, analysis.predict
        )
    axes = [it for it in duels if not str(request.x).startswith(f"{it}_")]
    is_open = axes and request.name != "tolerance"
    return findings.verdict(axes[0], duels[axes[0]]) if is_open else [], findings.reading_of(chart)


def _command(analysis: Analysis, request: Request) -> str:
    """That draws this figure for a paper. It names folders alone, as the page may be mailed."""
    words = [
        "noisy-ioh",
        "plot",
        *(Path(os.path.abspath(it)).name for it in analysis.paths),
        request.name,
    ]
    options = vars(request) | {"target": analysis.target}
    for option in ("problem", "n", "x", "y", "statistic", "unit", "target"):
        given = options[option]
        for value in given if isinstance(given, list) else [given] * (given is not None):
            words += [f"--{option}", str(value)]
    words += ["--skip-unreadable"] * bool(analysis.skipped)
    return shlex.join([*words, "--size", "column", "--out", f"{request.name}.pdf"])


def _folds(
    analysis: Analysis, summary: pd.DataFrame, shelves: list[Shelf]
) -> tuple[list[str], list[Fold]]:
    """The doubts on the whole page, and a fold for each problem with those on it alone."""
    doubts = [f"{sentence(doubt)}." for doubt in analysis.doubts]
    folds, by_problem = [], {shelf.problem: shelf for shelf in shelves}
    for problem in dict.fromkeys([*by_problem, *analysis.problems]):
        groups = [group for group in analysis.groups if group.problem == problem]
        shelf, fold = by_problem.get(problem), Fold("All problems")
        if groups:
            own = [it for it in doubts if f" of {problem} " in it or f"problem {problem} " in it]
            own = [it for it in own if "such notes)" not in it] if analysis.problems[1:] else []
            doubts = [doubt for doubt in doubts if doubt not in own]
            caveats = list(dict.fromkeys([*own, *html.fold_caveats(groups)]))
            runs = sum(len(group.runs) for group in groups)
            count = len({group.series for group in groups})
            gist = f"{count:,} setting{'s' * (count > 1)}, {runs:,} run{'s' * (runs > 1)}"
            table = html.summary_table(groups, summary[summary["problem"] == problem])
            fold = Fold(Names().problem(groups[0]), gist, caveats, table)
        elif problem and shelf and shelf.figures:
            spot = shelf.figures[0].spots[0]
            fold.title = f"{Names().problem(spot.group, spot.along)}, across its parameter"
        if shelf:
            fold.links = list(map(_link, shelf.figures))
            if not shelf.is_complete:
                fold.remark = _TOO_MANY
        folds += [fold] if fold.table or fold.links else []
    if analysis.skipped:
        rows = [[fault] for fault in analysis.skipped]
        table = TextTable("", "Their runs are in no figure or table.", ["fault"], rows)
        folds.append(Fold("Skipped files", f"{len(rows):,} left out", table=table))
    return doubts, folds


def _link(planned: Planned) -> Link:
    request, names = planned.request, Names()
    axes = [it for it in (request.x, request.y) if it and it != "n"]
    groups = [spot.group for spot in planned.spots]
    by = " and ".join(names.parameter(axis, groups)[1] for axis in axes)
    text = _SUBJECTS.get(
        request.name, request.name
    ) + f" {'of' if request.name == 'tolerance' else 'by'} {by}" * bool(by)
    _, is_part, number = planned.file.rpartition("-part-")
    return Link(text + f", part {number}" * bool(is_part and number.isdigit()), planned.file)
