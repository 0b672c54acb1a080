"""A figure's points as a small table of series by x, and as LaTeX that fits one column."""

import itertools
import math
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import NoisyIOHError
from .formats import BOOKTABS, DASH, latex_text, number_text, short_text
from .numbers.chart import Chart

# In digits of \small text. The narrowest usual column, the article class's, holds 49.
_COLUMN, _GAP, _LEAST_NAME = 47, 1.75, 14
_MARKS = {
    "censored": "{signs} marks a bound",
    "dominated": "* a few runs dominate",
    "unconfirmed": "\u2020 found, but not confirmed",
}


class Table(pd.DataFrame):  # type: ignore[misc]
    """Its cells are text, so that a bound cannot pass for a value. `points` has the numbers."""

    def to_latex(self, buf: str | Path | None = None) -> str | None:
        """A tabular that fits one column of a two-column paper. It needs booktabs."""
        rows = [[str(name), *map(str, cells)] for name, *cells in self.itertuples()]
        grid = [[str(self.columns.name), *map(str, self.columns)], *rows]
        if (
            len(_blocks(grid)) > 1
            and len(_blocks(turned := [*map(list, zip(*grid, strict=True))])) == 1
        ):
            grid = turned
        text = _tabular(_blocks(grid), str(self.index.name), self.attrs.get("remark", ""))
        if buf is None:
            return text
        Path(buf).write_text(text, encoding="utf-8")
        return None


def has_table(chart: Chart) -> bool:
    labels = {panel.value.label for panel in chart.panels.values()}
    return chart.layout not in ("curves", "bars") and len(labels) == 1


def table_of(chart: Chart, show: tuple[str, ...] = (), size: str | None = None) -> Table:
    if not has_table(chart):
        raise NoisyIOHError("this figure has no compact table; `points` has its numbers")
    panel = next(iter(chart.panels.values()))
    scale = panel.value
    points, cells = chart.points, dict[str, dict[Any, str]]()
    steps = list(dict.fromkeys(points["x"].dropna()))
    for row in points.to_dict("records"):
        name = [row["label"] if chart.layout != "map" else "", row["panel"]]
        if panel.y:
            name.append(f"{panel.y.symbol} = {number_text(row['y'])}")
        text = short_text(
            row["value"], scale.kind == "share", row["censored"], row.get("bound", "")
        )
        text += "*" * row.get("dominated", False) + "\u2020" * row["unconfirmed"]
        own = cells.setdefault(", ".join(filter(None, name)), {})
        own |= dict.fromkeys(steps if row.get("baseline") else [row["x"]], text)
    is_numeric = not isinstance(steps[0], str)
    steps = sorted(steps) if is_numeric else steps
    heads = list(map(number_text, steps)) if is_numeric else steps
    table = Table(
        [[own.get(step, DASH) for step in steps] for own in cells.values()],
        index=pd.Index(cells, name=scale.label),
        columns=heads if len(set(heads)) == len(heads) else list(map(str, steps)),
    )
    symbols = dict.fromkeys(it.x.symbol for it in chart.panels.values())
    table.columns.name = " or ".join(symbols) if is_numeric else "problem"
    marks = [text for column, text in _MARKS.items() if column in points and points[column].any()]
    table.attrs["remark"] = "; ".join(marks).format(signs="> or <" if "bound" in points else ">")
    return table


def _length(text: str) -> float:
    return sum(0.6 if it in ".,() " else 1.7 if it in "<>+%\u00d7\u2212" else 1 for it in text)


def _widths(grid: list[list[str]]) -> list[float]:
    """Of the columns of values, with their gaps. A heading can be wrapped between its words."""
    return [
        _GAP + max(min(max(map(_length, head.split() or [""])), _LEAST_NAME), *map(_length, cells))
        for head, *cells in list(zip(*grid, strict=True))[1:]
    ]


def _blocks(grid: list[list[str]]) -> list[list[list[str]]]:
    """As many of the columns at a time as fit beside the rows' names."""
    room, count = _COLUMN - min(max(_length(row[0]) for row in grid), _LEAST_NAME), len(grid[0]) - 1
    for parts in range(1, count + 1):
        each = math.ceil(count / parts)
        blocks = [[[it[0], *it[at : at + each]] for it in grid] for at in range(1, count + 1, each)]
        if sum(_shared_widths(blocks)) <= room:
            break
    return blocks


def _shared_widths(blocks: list[list[list[str]]]) -> list[float]:
    return [max(it) for it in itertools.zip_longest(*map(_widths, blocks), fillvalue=0)]


def _tabular(blocks: list[list[list[str]]], title: str, remark: str) -> str:
    def wrapped(text: str, width: int, side: str) -> str:
        lines = [
            latex_text(line) for line in textwrap.wrap(text, width, break_on_hyphens=False) or [""]
        ]
        stack = rf"\begin{{tabular}}[{'t' if side == 'l' else 'b'}]{{@{{}}{side}@{{}}}}"
        return lines[0] if len(lines) == 1 else stack + r"\\".join(lines) + r"\end{tabular}"

    def heading(text: str, width: float) -> str:
        longest = min(max(map(len, text.split() or [""])), _LEAST_NAME)
        return wrapped(text, max(math.ceil(width), longest), "r")

    def across(text: str) -> str:
        return rf"\multicolumn{{{count + 1}}}{{@{{}}l@{{}}}}{{{wrapped(text, _COLUMN, 'l')}}} \\"

    count = len(blocks[0][0]) - 1
    widths = _shared_widths(blocks)
    names = int(min(max(len(row[0]) for row in blocks[0]), _COLUMN - sum(widths)))
    spare = max(0, (_COLUMN - names - sum(widths)) / count)
    lines = [BOOKTABS, r"{\small\setlength{\tabcolsep}{4pt}%"]
    lines += [rf"\begin{{tabular}}{{@{{}}l{'r' * count}@{{}}}}", r"\toprule", across(title)]
    for block in blocks:
        for place, (name, *cells) in enumerate(block):
            texts = [wrapped(name, max(names, 6), "l"), *map(latex_text, cells)]
            if place == 0:
                heads = zip(cells, widths, strict=False)
                texts[1:] = (heading(it, width + spare - _GAP) for it, width in heads)
            lines += [r"\midrule"] * (place < 2) + [" & ".join(texts) + r" \\"]
    lines += [r"\bottomrule", *([across(remark)] if remark else []), r"\end{tabular}}"]
    return "\n".join(lines) + "\n"
