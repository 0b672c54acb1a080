"""The page's folded sections: each problem's numbers, its caveats and links to its figures."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ..analysis import Analysis
from ..formats import TextTable, short_text
from ..numbers import captions
from ..numbers.groups import Group
from ..numbers.legend import arrange
from ..numbers.names import Names, counted, listed, sentence, until
from ..numbers.sweeps import place
from ..numbers.targets import BEST_SEEN, OPTIMUM
from ..numbers.yardstick import outcome, with_telling_rules
from ..options import Request
from .catalogue import Planned, Section

_TOO_MANY = (
    "The other figures would have too many settings. Choose some with noisy-ioh plot --only."
)
_TITLES = {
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


class Link(NamedTuple):
    text: str
    file: str
    remark: str


@dataclass
class Fold:
    title: str
    counts: str = ""
    caveats: list[str] = field(default_factory=list)
    table: TextTable | None = None
    links: list[Link] = field(default_factory=list)
    remark: str = ""


def folds_of(
    analysis: Analysis, summary: pd.DataFrame, sections: list[Section], remarks: dict[str, str]
) -> tuple[list[str], list[Fold]]:
    """Return the reader's notes on all logs, and the folds. `remarks` are for links, by file."""
    doubts: dict[str | None, list[str]] = defaultdict(list)
    for note in analysis.doubts:
        has_fold = analysis.problems[1:] and note.problem in analysis.problems
        doubts[note.problem if has_fold else None].append(f"{sentence(note.text)}.")
    folds, by_problem = [], {section.problem: section for section in sections}
    for problem in dict.fromkeys([*by_problem, *analysis.problems]):
        groups = [group for group in analysis.groups if group.problem == problem]
        section, fold = by_problem.get(problem), Fold("All problems")
        if groups:
            caveats = list(dict.fromkeys([*doubts[problem], *_caveats(groups)]))
            settings = counted(len(groups), "setting")
            counts = f"{settings}, {counted(sum(len(group.runs) for group in groups), 'run')}"
            table = _summary_table(groups, summary[summary["problem"] == problem])
            fold = Fold(Names().problem(groups[0]), counts, caveats, table)
        elif problem and section and section.figures:
            point = section.figures[0].points[0]
            fold.title = f"{Names().problem(point.group, point.hidden)}, across its parameter"
        if section:
            fold.links = [Link(_link_text(it), it.file, remarks[it.file]) for it in section.figures]
            if not section.is_complete:
                fold.remark = _TOO_MANY
        folds += [fold] if fold.table or fold.links else []
    if analysis.skipped:
        rows = [[fault] for fault in analysis.skipped]
        table = TextTable("", "Their runs are in no figure or table.", ["fault"], rows)
        folds.append(Fold("Skipped files", f"{len(rows):,} left out", table=table))
    return doubts[None], folds


def _link_text(planned: Planned) -> str:
    request, text = planned.request, _TITLES.get(planned.request.name, planned.request.name)
    if axes := [it for it in (request.x, request.y) if it and it != "n"]:
        by = " and ".join(Names().parameter(axis, planned.groups)[1] for axis in axes)
        text += f" {'of' if request.name == 'tolerance' else 'by'} {by}"
    return f"{text}, part {planned.part}" if planned.part else text


def _summary_table(groups: list[Group], summary: pd.DataFrame) -> TextTable:
    """List one problem's settings, largest size first. A cell's second line is a caveat."""
    rows_of = dict(zip(groups, summary.to_dict("records"), strict=True))
    arranged = arrange(place(groups), Request(""), Names(), ["n"], lambda it: outcome(it).stop)
    timed = [group for group in groups if outcome(group).stop != "budget"]
    units, rows = {outcome(group).unit for group in timed}, []
    for point, label, _ in sorted(arranged.placed, key=lambda it: -it.point.group.n):
        group, row = point.group, rows_of[point.group]
        cells = {
            "setting": label,
            "n": str(group.n),
            "success": f"{row['successes']}/{row['runs']}",
            "mean": _mean_text(row),
            "median": short_text(row["median"]),
            "ERT": short_text(row["ert"]),
            "best fitness": f"{row['best_true']:.6g}",
            "final fitness": "" if math.isnan(row["final_true"]) else f"{row['final_true']:.6g}",
        }
        if row["stop"].startswith(BEST_SEEN):
            cells["success"] += f" reach the {BEST_SEEN}"
        if len(units) > 1 and row["stop"] != "budget":
            cells["mean"] += f" {row['unit']}"
        if group.unconfirmed and row["stop"] == "confirmed":
            cells["setting"] += f"\n\u2020 {group.unconfirmed}"
            cells["success"] += "\u2020"
        rows.append(cells)
    header = [it for it in rows[0] if any(row[it] for row in rows)]
    header = [it for it in header if units or it not in ("mean", "median")]
    caption = [f"All settings: {arranged.shared}."] if arranged.shared else []
    if timed:
        rule, *others = {until(outcome(it).stop, it) for it in with_telling_rules(timed)}
        counts = " or ".join(sorted(units))
        caption.append(f"Mean and median are {counts} {'until success' if others else rule}.")
    targets = listed(dict.fromkeys(_target_text(group) for group in groups[::-1]), "or")
    caption += [
        f"ERT counts evaluations until the target is evaluated, which is {targets}.",
        "Fitness is true fitness, as a mean over the runs.",
        *captions.pooling(groups),
        "> marks a lower bound on the mean of these runs, * a mean that a few runs dominate, and a "
        "dash a value that the runs cannot give.",
    ]
    return TextTable("", " ".join(caption), header, [[row[it] for it in header] for row in rows])


def _target_text(group: Group) -> str:
    kinds, target = {OPTIMUM: "the optimum", BEST_SEEN: "the best value seen"}, group.target
    if target.by_instance:
        return f"{kinds[target.kind]} of each instance"
    return kinds.get(target.kind, f"{target.value:.6g}")


def _mean_text(row: dict[str, Any]) -> str:
    if not math.isnan(row["mean_at_least"]):
        return short_text(row["mean_at_least"], censored=True)
    return short_text(row["mean"]) + ("*" if row["dominated"] else "")


def _caveats(groups: list[Group]) -> list[str]:
    kinds = captions.on_problems, captions.best_seen, captions.never_evaluated
    caveats = [note.text for notes_on in kinds for note in notes_on(groups)]
    if any(group.unconfirmed and outcome(group).stop == "confirmed" for group in groups):
        caveats.append(f"\u2020 {captions.UNCONFIRMED}. {captions.WHY_UNCONFIRMED}")
    return caveats
