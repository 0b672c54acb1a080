"""Tables as CSV and LaTeX, and numbers as text."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

DASH = "\u2013"
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",  # after a line break, [ and * would be read as its arguments
    "*": "{*}",
    "\n": " ",
    DASH: "--",
}


@dataclass(frozen=True)
class TextTable:
    """A table made ready for the eye, in a terminal or on the page."""

    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def cell_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value) or DASH
    if math.isnan(value):
        return DASH
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.5g}"


def p_text(p: float) -> str:
    if p < 1e-300:
        return "<1e-300"
    return DASH if math.isnan(p) else f"{p:.3g}"


def write_csv(table: pd.DataFrame, path: Path) -> None:
    table.map(_inert).to_csv(path, index=False, na_rep="-")


def write_table(table: pd.DataFrame, folder: Path, name: str) -> None:
    write_csv(table, folder / f"{name}.csv")
    (folder / f"{name}.tex").write_text(latex(table), encoding="utf-8")


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value


def latex(table: pd.DataFrame) -> str:
    def line(cells: Any) -> str:
        escaped = ("".join(_LATEX.get(character, character) for character in c) for c in cells)
        return " & ".join(escaped) + r" \\"

    formats = [p_text if name.endswith("_p") else cell_text for name in table.columns]
    alignment = "".join(
        "r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes
    )
    rows = (
        line(show(value) for show, value in zip(formats, row, strict=True))
        for row in table.itertuples(index=False)
    )
    start = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    lines = [*start, line(table.columns), r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"
