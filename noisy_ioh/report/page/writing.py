"""Writing a report's folder: its page, figures and tables."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from ...core.errors import warn
from ...logfiles.format import safe_name
from ..analysis import Analysis
from ..drawing import figures
from ..drawing.printing import Printer
from ..formats import TextTable, write_table
from ..numbers import tables
from ..numbers.sweeps import find_sweeps
from . import html as page

_MOST_RIVALS = 30
_CAPTIONS = {
    "runtimes": ("Runtimes", "Intervals are 95%: bootstrap for means, Wilson for success rates."),
    "fitness": ("Best true fitness", "Over all evaluated points, with 95% bootstrap intervals."),
    "held": ("Held solution", "Its true fitness at the end, with 95% bootstrap intervals."),
    "ert": ("ERT", "As in IOHanalyzer. ert_spent charges a miss only its own evaluations."),
    "tests": (
        "Pairwise tests at the largest n",
        "Two-sided. holm_p corrects Mann-Whitney within each measure; a12 is P(a > b). "
        "tables/tests.csv has all sizes.",
    ),
}


def write_report(
    analysis: Analysis, folder: Path, leading: list[page.Section], printer: Printer
) -> Path:
    sections, planned = _sections(analysis, folder / "figures")
    paths = sorted(planned, key=lambda path: planned[path].turn)
    with threadpool_limits(1):  # waiting BLAS threads would keep the printer's cores busy
        for path in paths:
            printer.add(figures.draw(planned[path].name, planned[path].view), path)
        frames = _tables(analysis)
    for name, frame in frames.items():
        write_table(frame, folder / "tables", name)
    for section in sections:
        section.folded = _details(frames, section.title)
    summaries = [
        page.summary_table(rows) for _, rows in frames["summary"].groupby("problem", sort=False)
    ]
    sections = [page.Section("Summary", tables=summaries), *leading, *sections]
    _warn_of_stale(folder / "figures", sections)
    runs, settings = frames["summary"]["runs"].sum(), frames["summary"]["algorithm"].nunique()
    sizes = ", ".join(map(str, sorted({group.n for group in analysis.groups})))
    overview = f"{runs:,} runs of {settings} setting{'s' * (settings > 1)}, at n = {sizes}."
    title = "Report on " + ", ".join(Path(os.path.abspath(path)).name for path in analysis.paths)
    if analysis.skipped:
        rows = [[fault] for fault in analysis.skipped]
        table = TextTable(
            f"{len(rows):,} left out", "Their runs are in no figure or table.", ["fault"], rows
        )
        sections.append(page.Section("Skipped files", tables=[table]))
    if len(analysis.unconfirmed) > 1:  # of many notes of a kind, the page shows the first alone
        rows = [[g.series, g.problem, evidence, str(g.n)] for g, evidence in analysis.unconfirmed]
        caption = "Their success rates and runtimes measure confirming more than finding."
        header = ["setting", "problem", "what the runs show", "n"]
        table = TextTable("Settings that need --stop parent", caption, header, rows, text_columns=3)
        sections.insert(1, page.Section("Found, but not confirmed", tables=[table]))
    notes = analysis.notes.lines()
    path = folder / "index.html"
    printer.finish()
    path.write_text(page.render(title, overview, notes, sections), "utf-8", errors="replace")
    return path


def _tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    groups = analysis.groups
    if any(len(rivals) > _MOST_RIVALS for rivals in tables.by_size(groups)):
        analysis.notes.add(
            "tests",
            f"among more than {_MOST_RIVALS} settings, the table of tests compares only those with "
            "equal parameters. Report.tests() compares all",
        )
    has_held = any(group.runs_to_budget for group in groups)
    return {
        "summary": tables.summary(groups),
        "runtimes": tables.runtimes(groups, analysis.predict),
        "fitness": tables.fitness(groups),
        **({"held": tables.held(groups)} if has_held else {}),
        "ert": tables.expected_runtimes(groups, None),
        "tests": tables.pairwise_tests(groups, _MOST_RIVALS),
    }


def _sections(
    analysis: Analysis, folder: Path
) -> tuple[list[page.Section], dict[Path, figures.Planned]]:
    sweeps, planned = find_sweeps(analysis.groups), {}
    swept = {id(group) for sweep in sweeps for group in sweep.groups}
    titles = list(dict.fromkeys([*analysis.problems, *(sweep.problem for sweep in sweeps)]))

    def section(title: str, prefix: str, own: list[figures.Planned]) -> page.Section:
        files = {folder / f"{prefix}{it.file}.png": it for it in own}
        planned.update(files)
        return page.Section(title, figures=list(files))

    sections = []
    if len(analysis.problems) > 1:
        sections.append(section("All problems", "", list(figures.of_all_problems(analysis))))
    for place, title in enumerate(titles, 1):
        own = [
            it
            for sweep in sweeps
            if sweep.problem == title
            for it in figures.of_sweep(analysis, sweep)
        ]
        if groups := [group for group in analysis.groups if group.problem == title]:
            own = _without_repeats(
                own, figures.of_problem(analysis, groups, any(id(g) in swept for g in groups))
            )
        prefix = f"{place}-{safe_name(title)}-" if len(titles) > 1 else ""
        sections.append(section(title, prefix, own))
    return sections, planned


def _without_repeats(
    by_parameter: list[figures.Planned], others: Iterable[figures.Planned]
) -> list[figures.Planned]:
    """`success` is against the noise's rate anyway, and keeps that plain name."""

    def content(it: figures.Planned) -> object:
        return it.name, *sorted((id(group), *it.view.along(group)) for group in it.view.groups)

    merged = {content(it): it for it in [*by_parameter, *others]}
    return list(merged.values())


def _warn_of_stale(folder: Path, sections: list[page.Section]) -> None:
    """File names change when a study gains a problem. The old files may be a user's by now."""
    found = {
        path
        for name in figures.NAMES
        for end in ("", "-by-*", "-part-*")
        for path in folder.glob(f"*{name}{end}.png")
    }
    if stale := found.difference(*(section.figures for section in sections)):
        names = ", ".join(sorted(path.stem for path in stale))
        warn(f"{folder} holds earlier figures that were not redrawn, and may be outdated: {names}")


def _details(frames: dict[str, pd.DataFrame], problem: str) -> list[TextTable]:
    details = []
    for name, (title, caption) in _CAPTIONS.items():
        if name not in frames:
            continue
        rows = frames[name][frames[name]["problem"] == problem]
        if name == "tests":
            rows = rows[rows["n"] == rows["n"].max()]
        if len(rows):
            details.append(page.full_table(title, caption, rows))
    return details
