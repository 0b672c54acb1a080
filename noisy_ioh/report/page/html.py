"""The HTML page: one file that needs no network."""

import base64
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from ...version import __version__
from ..formats import TextTable, short_text
from ..numbers import captions
from ..numbers.groups import Group
from ..numbers.legend import arrange
from ..numbers.names import Names, listed, until
from ..numbers.sweeps import place
from ..numbers.targets import BEST_SEEN, OPTIMUM
from ..numbers.yardstick import outcome, with_telling_rules
from ..options import Request


@dataclass
class Exhibit:
    """A figure on the page."""

    image: bytes
    caption: str
    caveats: list[str] = field(default_factory=list)
    file: str = ""  # in figures/, without its ending
    command: str = ""


class Link(NamedTuple):
    text: str
    file: str
    remark: str = ""


@dataclass
class Fold:
    title: str
    gist: str = ""
    caveats: list[str] = field(default_factory=list)
    table: TextTable | None = None
    links: list[Link] = field(default_factory=list)
    remark: str = ""


@dataclass
class Page:
    title: str
    facts: dict[str, str]
    doubts: list[str] = field(default_factory=list)
    verdict: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # of the winner, along a sweep
    numbers: TextTable | None = None  # of the first figure
    figures: list[Exhibit] = field(default_factory=list)
    tables: list[tuple[TextTable, list[str]]] = field(default_factory=list)  # with their caveats
    declared_tables: list[tuple[TextTable, list[str]]] = field(default_factory=list)
    folds: list[Fold] = field(default_factory=list)
    table_files: list[str] = field(default_factory=list)

    def render(self) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("noisy_ioh", "report/page"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
        )
        environment.filters["base64"] = lambda image: base64.b64encode(image).decode()
        environment.filters["unbroken"] = lambda text: text.replace(" = ", "\u00a0=\u00a0")
        return environment.get_template("page.html").render(vars(self), version=__version__)


def summary_table(groups: list[Group], summary: pd.DataFrame) -> TextTable:
    """One problem's rows, largest size first. A second line in a cell is a caveat on its row."""
    rows_of = dict(zip(groups, summary.to_dict("records"), strict=True))
    arranged = arrange(place(groups), Request(""), Names(), ["n"], lambda it: outcome(it).stop)
    timed = [group for group in groups if outcome(group).stop != "budget"]
    units, rows = {outcome(group).unit for group in timed}, []
    for point, label, _ in sorted(arranged.placed, key=lambda it: -it.point.group.n):
        group, row = point.group, rows_of[point.group]
        cells = {
            "setting": label,
            "n": str(group.n),
            "success": _success_text(row),
            "mean": _mean_text(row),
            "median": short_text(row["median"]),
            "ERT": short_text(row["ert"]),
            "best fitness": f"{row['best_true']:.6g}",
            "final fitness": "" if math.isnan(row["final_true"]) else f"{row['final_true']:.6g}",
        }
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


def _success_text(row: dict[str, Any]) -> str:
    share = f"{row['successes']}/{row['runs']}"
    return f"{share} reach the {BEST_SEEN}" if row["stop"].startswith(BEST_SEEN) else share


def _mean_text(row: dict[str, Any]) -> str:
    if not math.isnan(row["mean_at_least"]):
        return short_text(row["mean_at_least"], censored=True)
    return short_text(row["mean"]) + ("*" if row["dominated"] else "")


def fold_caveats(groups: list[Group]) -> list[str]:
    notes = captions.best_seen(groups) + captions.never_evaluated(groups)
    caveats = [note.text for note in notes]
    if any(group.unconfirmed and outcome(group).stop == "confirmed" for group in groups):
        caveats.append(f"\u2020 {captions.UNCONFIRMED}. {captions.WHY_UNCONFIRMED}")
    return caveats
