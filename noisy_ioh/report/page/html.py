"""The HTML page: one file that needs no network."""

import base64
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ...logfiles.plan import OPERATOR_KINDS
from ...specs.labels import shorten
from ...version import __version__
from ..formats import DASH, TextTable, cell_text, p_text
from ..numbers.groups import BEST_SEEN

# A parameter that never varies says nothing that the labels do not.
_KINDS = tuple(f"{kind}_" for kind in (*OPERATOR_KINDS, "problem"))


@dataclass
class Section:
    title: str
    text: str = ""
    figures: list[Path] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    folded: list[TextTable] = field(default_factory=list)


def render(title: str, overview: str, notes: list[str], sections: list[Section]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("noisy_ioh", "report/page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["embedded"] = lambda path: base64.b64encode(path.read_bytes()).decode()
    return environment.get_template("page.html").render(
        title=title, overview=overview, notes=notes, sections=sections, version=__version__
    )


def summary_table(summary: pd.DataFrame) -> TextTable:
    """For one problem, largest size first."""
    labels, shared = shorten(summary["algorithm"])
    rows = [
        [
            labels[row["algorithm"]],
            "the whole budget" if row["stop"] == "budget" else f"{row['unit']} to '{row['stop']}'",
            str(row["n"]),
            _success_text(row),
            _mean_text(row),
            *(cell_text(row[column]) for column in ("median", "best_true", "final_true")),
            cell_text(row["target"]) + (f" ({BEST_SEEN})" * (row["target_kind"] == BEST_SEEN)),
            cell_text(row["ert"]),
        ]
        for row in summary.sort_values("n", ascending=False, kind="stable").to_dict("records")
    ]
    caption = (
        (f"All settings: {shared}. " if shared else "")
        + "'>' marks a lower bound, where some runs are censored; '*' a mean that a few runs "
        "dominate. ERT counts evaluations until the target is first evaluated. Target: "
        + ", or ".join(f"the {kind} value" for kind in summary["target_kind"].unique())
        + "."
    )
    header = [
        "setting",
        "runtime in",
        "n",
        "success",
        "mean",
        "median",
        "best true",
        "held at the end",
        "target",
        "ERT",
    ]
    title = summary["problem"].iloc[0]
    if len({row[1] for row in rows}) > 1:
        return TextTable(title, caption, header, rows, text_columns=2)
    caption = f"Runtime: {rows[0][1]}. {caption}"
    header, *rows = ([row[0], *row[2:]] for row in (header, *rows))
    return TextTable(title, caption, header, rows)


def _success_text(row: dict[str, Any]) -> str:
    share = f"{row['successes']}/{row['runs']}"
    return f"{share} reach the {BEST_SEEN}" if row["stop"].startswith(BEST_SEEN) else share


def _mean_text(row: dict[str, Any]) -> str:
    if not math.isnan(row["mean_at_least"]):
        return f">{cell_text(row['mean_at_least'])}"
    return cell_text(row["mean"]) + ("*" if row["dominated"] else "")


def full_table(title: str, caption: str, table: pd.DataFrame) -> TextTable:
    """Any of the report's tables, for one problem, with short labels and the text on the left."""
    table = table.drop(columns="problem")
    table = table.drop(
        columns=[c for c in table.columns if c.startswith(_KINDS) and table[c].nunique() < 2]
    )
    named = [column for column in ("algorithm", "a", "b") if column in table]
    labels, _ = shorten(name for column in named for name in table[column])
    table = table.assign(**{column: table[column].map(labels) for column in named})
    texts = [c for c in table.columns if not pd.api.types.is_numeric_dtype(table[c])]
    table = table[[*texts, *table.columns.drop(texts)]]
    rows = [
        [(p_text if key.endswith("_p") else cell_text)(value) for key, value in row.items()]
        for row in table.to_dict("records")
    ]
    caption += f" A dash ({DASH}) is a value that the runs cannot give."
    return TextTable(title, caption, list(table.columns), rows, len(texts))
