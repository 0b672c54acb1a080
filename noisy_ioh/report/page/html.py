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
from ..numbers.chart import Request
from ..numbers.groups import BEST_SEEN, Group
from ..numbers.legend import arrange
from ..numbers.names import Names, until
from ..numbers.sweeps import place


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
    reading: tuple[str, list[str]] = ("", [])
    figures: list[Exhibit] = field(default_factory=list)
    tables: list[tuple[TextTable, list[str]]] = field(default_factory=list)  # with their caveats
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
    """For one problem, largest size first. A second line in a cell is a caveat on its row."""
    rows_of = dict(zip(map(id, groups), summary.to_dict("records"), strict=True))
    arranged = arrange(place(groups), Request(""), Names(), ["n"], lambda group: group.stop)
    units = {row["unit"] for row in rows_of.values() if row["stop"] != "budget"}
    rows = []
    for spot, label, _ in sorted(arranged.spots, key=lambda it: -it[0].group.n):
        group, row = spot.group, rows_of[id(spot.group)]
        unit = f" {row['unit']}" * (len(units) > 1 and row["stop"] != "budget")
        rows.append({
            "setting": label + f"\n\u2020 {group.unconfirmed}" * bool(group.unconfirmed),
            "n": str(group.n),
            "success": _success_text(row) + "\u2020" * bool(group.unconfirmed),
            "mean": _mean_text(row) + unit,
            "median": short_text(row["median"]),
            "ERT": short_text(row["ert"]),
            "best fitness": f"{row['best_true']:.6g}",
            "final fitness": "" if math.isnan(row["final_true"]) else f"{row['final_true']:.6g}",
        })  # fmt: skip
    header = [it for it in rows[0] if any(row[it] for row in rows)]
    header = [it for it in header if units or it not in ("mean", "median")]
    rules = {until(it.stop, it) for it in groups if not it.runs_to_budget}
    rule = rules.pop() if len(rules) == 1 else "until success"
    runtime = f"Mean and median are {' or '.join(sorted(units))} {rule}. "
    targets = ", ".join(dict.fromkeys(_target_text(group) for group in groups[::-1]))
    caption = (
        f"All settings: {arranged.shared}. " * bool(arranged.shared)
        + runtime * bool(units)
        + f"ERT counts evaluations until the target is evaluated, which is {targets}. Fitness is "
        "true fitness, as a mean over the runs. > marks a lower bound, * a mean that a few runs "
        "dominate, and a dash a value that the runs cannot give."
    )
    return TextTable("", caption, header, [[row[it] for it in header] for row in rows])


def _target_text(group: Group) -> str:
    kinds = {"optimum": "the optimum", BEST_SEEN: "the best value seen"}
    if group.targets:
        return f"{kinds[group.target_kind]} of each instance"
    return kinds.get(group.target_kind, f"{group.target:.6g}")


def _success_text(row: dict[str, Any]) -> str:
    share = f"{row['successes']}/{row['runs']}"
    return f"{share} reach the {BEST_SEEN}" if row["stop"].startswith(BEST_SEEN) else share


def _mean_text(row: dict[str, Any]) -> str:
    if not math.isnan(row["mean_at_least"]):
        return short_text(row["mean_at_least"], censored=True)
    return short_text(row["mean"]) + "*" * bool(row["dominated"])


def fold_caveats(groups: list[Group]) -> list[str]:
    caveats = captions.best_seen_text(groups) + captions.problem_caveats(groups)
    if any(group.unconfirmed for group in groups):
        caveats.append(f"\u2020 {captions.UNCONFIRMED}. {captions.WHY_UNCONFIRMED}")
    return caveats
