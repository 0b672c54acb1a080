"""A figure's points as a small table of series by x."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import NoisyIOHError, warn
from .formats import DASH, number_text, short_text
from .numbers.chart import Chart
from .typesetting import typeset

_MARKS = {
    "censored": "{signs} marks a bound",
    "dominated": "* a few runs dominate",
    "unconfirmed": "\u2020 found, but not confirmed",
}
_SPREADS = {
    "interval": "[a; b] is the 95% interval",
    "quartiles": "[a; b] are the quartiles",
    "sd": "\u00b1 gives the standard deviation",
}
Row = dict[str, Any]
Cells = dict[str, dict[Any, str]]  # by the series' name, and by x


class Table(pd.DataFrame):  # type: ignore[misc]
    """A table for the eye. Its cells are text, so that a bound cannot pass for a value."""

    def to_latex(self, buf: str | Path | None = None) -> str | None:
        """The table for a paper, with its long side down. It needs booktabs."""
        text = typeset(self)
        if buf is None:
            return text
        Path(buf).write_text(text, encoding="utf-8")
        return None


def has_table(chart: Chart) -> bool:
    labels = {panel.value.label for panel in chart.panels.values()}
    return chart.layout not in ("curves", "bars") and len(labels) == 1


def table_of(chart: Chart, show: tuple[str, ...] = (), size: str | None = None) -> Table:
    """The chart's table. `show` adds to each cell, and `size` limits the width in LaTeX."""
    if not has_table(chart):
        raise NoisyIOHError("this figure has no compact table; `points` has its numbers")
    _check(chart, show)
    rows = chart.points.to_dict("records")
    steps = list(dict.fromkeys(chart.points["x"].dropna()))
    cells: Cells = defaultdict(dict)
    for row in rows:
        places = steps if row.get("baseline") else [row["x"]]
        cells[_name(chart, row, _label(chart, row))] |= dict.fromkeys(
            places, _cell(chart, row, show)
        )
    for curve in chart.curves:
        for name, own in _curve_cells(chart, rows, curve).items():
            cells[f"{name} (curve)" if name in cells else name] = own
    is_numeric = not isinstance(steps[0], str)
    steps = sorted(steps) if is_numeric else steps
    heads = list(map(number_text, steps)) if is_numeric else steps
    table = Table(
        [[own.get(step, DASH) for step in steps] for own in cells.values()],
        index=pd.Index(list(cells), name=next(iter(chart.panels.values())).value.label),
        columns=heads if len(set(heads)) == len(heads) else list(map(str, steps)),
    )
    symbols = dict.fromkeys(it.x.symbol for it in chart.panels.values())
    table.columns.name = " or ".join(symbols) if is_numeric else "problem"
    labels = dict.fromkeys(_label(chart, row) for row in rows)
    automatic = [it for it in labels if it not in chart.named]
    table.attrs = {"remark": _remark(chart, show), "size": size, "automatic": automatic}
    return table


def _check(chart: Chart, show: tuple[str, ...]) -> None:
    if "spread" in show and chart.spread == "none":
        raise NoisyIOHError('show="spread" has nothing to show, as the spread is "none"')
    if "success" in show and "successes" not in chart.points:
        raise NoisyIOHError(
            'show="success" does not apply here, as no value stems from the runs of one setting'
        )
    if "exact" in show and chart.points["exact"].isna().all():
        warn('show="exact" adds nothing, as no value of this table has an exact one')


def _label(chart: Chart, row: Row) -> str:
    """In a heat map, each series is a panel."""
    return str(row["panel" if chart.layout == "map" else "label"])


def _name(chart: Chart, row: Row, *start: str) -> str:
    y = chart.panels[row["panel"]].y
    where = f"{y.symbol} = {number_text(row['y'])}" if y else row["panel"]
    return ", ".join(filter(None, (*start, where)))


def _cell(chart: Chart, row: Row, show: tuple[str, ...]) -> str:
    def number(value: float) -> str:
        return "\u221e" if value == math.inf else short_text(value, is_share)

    is_share = chart.panels[row["panel"]].value.kind == "share"
    text = short_text(row["value"], is_share, row["censored"], row.get("bound", ""))
    text += "*" if row.get("dominated") else ""
    text += "\u2020" if row["unconfirmed"] else ""
    if "spread" in show and not row["censored"] and not math.isnan(row["low"] + row["high"]):
        if chart.spread == "sd":
            text += f" \u00b1 {number(row['high'] - row['value'])}"
        else:
            text += f" [{number(row['low'])}; {number(row['high'])}]"
    if "success" in show and not math.isnan(row["successes"]):
        text += f" ({row['successes']:.0f}/{row['runs']})"
    if "exact" in show and not math.isnan(row["exact"]):
        text += f" exact {number(row['exact'])}"
    return text


def _curve_cells(chart: Chart, rows: list[Row], curve: str) -> Cells:
    """One series for the curve, or one for each series if its values differ between them."""
    column = f"curve_{curve}"
    rows = [it for it in rows if not (it.get("baseline") or math.isnan(it[column]))]
    values = {(_name(chart, it), it["x"], it[column]) for it in rows}
    is_shared = len({it[:2] for it in values}) == len(values)
    cells: Cells = defaultdict(dict)
    for row in rows:
        name = _name(chart, row, "" if is_shared else _label(chart, row), curve)
        is_share = chart.panels[row["panel"]].value.kind == "share"
        cells[name][row["x"]] = short_text(row[column], is_share)
    return cells


def _remark(chart: Chart, show: tuple[str, ...]) -> str:
    points, parts = chart.points, []
    if "spread" in show:
        parts.append(_SPREADS[chart.spread])
        if (points["high"][~points["censored"]] == math.inf).any():
            parts.append("\u221e: the runs give no upper end")
        if points["censored"].any():
            parts.append("a bound has no spread")
    if "success" in show:
        parts.append("(k/r): k of r runs succeeded")
    if "exact" in show and points["exact"].notna().any():
        parts.append("exact: the theory's value")
    parts += [text for column, text in _MARKS.items() if column in points and points[column].any()]
    return "; ".join(parts).format(signs="> or <" if "bound" in points else ">")
