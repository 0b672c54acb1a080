"""Each layout of a chart: lines, curves, rows, a heat map, or bars."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ...core.errors import NoisyIOHError
from ..formats import number_text, short_text
from ..numbers.chart import MOST_PANELS, MOST_WITH_BEST, Chart, Panel
from . import ticks
from .canvas import SCREEN, SIZES, Sheet, fitted, literal, width_of
from .marks import BUDGET, CENSORED, Columns, Marks, by_label, fit_axis
from .styles import GREY, Entry, Style, band, dash_of, key_style, style

_MOST_LINES = 60  # the height of all rows, so that they fit on a page
_BEST: Style = {"marker": "none", "linestyle": ":", "linewidth": 0.8}
_AREA: Style = {"alpha": 0.15, "linewidth": 0}
_SWATCH: Style = {"marker": "s", "markersize": 7, "linestyle": "none", "markeredgewidth": 0}
_CURVE: Style = {"color": "black", "linewidth": 0.7, "zorder": 1.95}
_ON_A_CELL: Style = {"linestyle": "none", "color": "white", "markeredgecolor": "black"}
_BOX: Style = {"marker": "s", "markersize": 9, "markeredgecolor": "0.6", "fillstyle": "none"}
_CELL_MARKS: dict[str, Entry] = {
    "censored": (CENSORED, _ON_A_CELL | {"marker": "^", "markersize": 5}),
    "unconfirmed": ("found, not confirmed", _ON_A_CELL | _BOX),
}


def draw(
    chart: Chart, size: str | None = None, ax: Any = None, fixed_margins: bool = False
) -> Figure:
    layouts = {"lines": _lines, "curves": _curves, "rows": _rows, "bars": _bars, "map": _map}
    return layouts[chart.layout](chart, {"size": size, "ax": ax, "fixed_margins": fixed_margins})


def _titles(chart: Chart) -> list[str]:
    if len(chart.panels) > MOST_PANELS and chart.points["problem"].nunique() > 1:
        raise NoisyIOHError(f"that would be {len(chart.panels)} panels; choose a problem or a size")
    return list(chart.panels)


def _style(chart: Chart, label: str, sheet: Sheet) -> Style:
    return style(chart.looks[label], sheet.size.scale, chart.looks.values())


def _panels(chart: Chart, sheet: Sheet) -> Iterator[tuple[Axes, Panel, Columns]]:
    columns = {name: column.to_numpy() for name, column in chart.points.items()}
    for axes, title in zip(sheet.axes, _titles(chart), strict=True):
        chosen = columns["panel"] == title
        yield axes, chart.panels[title], {name: own[chosen] for name, own in columns.items()}


def _upright(chart: Chart, options: dict[str, Any]) -> Sheet:
    titles = _titles(chart)
    sheet, panels = Sheet(len(titles), **options), [chart.panels[title] for title in titles]
    xs, ys = [it.x.label for it in panels], [(it.y or it.value).label for it in panels]
    titles = [title.removesuffix(x).rstrip(", ") for title, x in zip(titles, xs, strict=True)]
    sheet.name_panels(titles, xs, ys)
    return sheet


def _keys(chart: Chart, sheet: Sheet, **changes: Any) -> list[Entry]:
    points = chart.points
    flat = set(points["label"][points["baseline"]]) if "baseline" in points else set()
    entries = []
    for key in chart.legend:
        look = key_style(key, sheet.size.scale, chart.looks.values()) | changes
        entries.append((key.label, look | {"marker": "none"} if key.label in flat else look))
    return entries


def _lines(chart: Chart, options: dict[str, Any]) -> Figure:
    sheet = _upright(chart, options)
    curves: dict[str, Style] = {}
    for axes, panel, columns in _panels(chart, sheet):
        marks = Marks(sheet, chart, axes, columns, panel.value, sideways=False)
        for label, own in by_label(columns).items():
            if np.any(own.get("baseline", False)):
                marks.baseline(label, own, _style(chart, label, sheet))
            else:
                marks.series(label, own["x"], own, _style(chart, label, sheet))
        marks.budgets()
        for rank, name in enumerate(chart.curves, 1):
            marks.curve(name, _CURVE | {"linestyle": dash_of(rank)}, curves)
        # Panels along one parameter share its axis, so that they can be compared.
        alike = [title for title, other in chart.panels.items() if other.x == panel.x]
        xs = chart.points["x"][chart.points["panel"].isin(alike)].dropna()
        ticks.value_ticks(axes.xaxis, xs, sheet.most_ticks("x"), panel.x)
    return sheet.finish(chart.title, [*_keys(chart, sheet), *curves.items()])


def _curves(chart: Chart, options: dict[str, Any]) -> Figure:
    sheet = _upright(chart, options)
    ranks = {label: rank for rank, label in enumerate(chart.looks)}
    for axes, panel, columns in _panels(chart, sheet):
        seen = np.isfinite(columns["value"])
        along = {"value": columns["x"][seen], "exact": columns["x"][~seen]}
        along |= {"censored": np.zeros(seen.sum(), bool), "label": columns["label"][seen]}
        fit_axis(axes.xaxis, along, panel.x, sheet.most_ticks("x"))
        fit_axis(axes.yaxis, columns, panel.value, sheet.most_ticks("y"))
        if panel.x.lower_is_better and None in panel.x.limits:
            axes.invert_xaxis()
        for label, own in by_label(columns).items():
            look = _style(chart, label, sheet)
            # A few markers, staggered so that coinciding curves all stay visible.
            gap = max(1, len(own["x"]) // 4)
            few: Style = {"markevery": (gap * ranks[label] // len(ranks), gap)}
            steps: Style = {"drawstyle": "steps-post"} if panel.value.kind == "share" else {}
            axes.plot(own["x"], own["value"], label=literal(label), **(look | few | steps))
            if np.isfinite(own["low"]).any():
                axes.fill_between(own["x"], own["low"], own["high"], color=look["color"], **_AREA)
            if np.isfinite(own["exact"]).any():
                axes.plot(own["x"], own["exact"], gid="exact", **band(look))
                sheet.marks["exact"] = band(look | {"color": GREY, "linestyle": "-"})
            if "best_true" in own and len(ranks) <= MOST_WITH_BEST:
                axes.plot(own["x"], own["best_true"], **(look | _BEST))
                sheet.marks["best so far"] = _BEST | {"color": GREY}
        for budget in np.unique(columns.get("budget", [])):
            if np.isfinite(budget):
                axes.axvline(budget, gid="budget", **BUDGET)
                sheet.marks["budget"] = BUDGET
    return sheet.finish(chart.title, _keys(chart, sheet))


def _sideways(chart: Chart, options: dict[str, Any], pitch: float) -> tuple[Sheet, dict[str, int]]:
    """Make a sheet of named rows, at least `pitch` lines apart. The dict has each row's place."""
    size = SIZES.get(options["size"], SCREEN)
    rows = list(dict.fromkeys(chart.points[chart.rows]))
    names = [fitted(row, 0.43 * size.width, size.small) for row in rows]
    lines = max(min(pitch, _MOST_LINES / len(rows)), *(1.1 + name.count("\n") for name in names))
    titles, margin = _titles(chart), max(width_of(name, size.small) for name in names) + 0.12
    height = (len(rows) * lines + 0.5) * 1.25 * size.small / 72
    sheet = Sheet(len(titles), **options, names=margin, height=height)
    xs = [chart.panels[title].value.label for title in titles]
    sheet.name_panels([it if it not in xs else "" for it in titles], xs, [""] * len(xs))
    for place, axes in enumerate(sheet.axes):
        axes.set_ylim(len(rows) - 0.5, -0.5)
        shown = [] if place % sheet.columns else names
        axes.set_yticks(range(len(shown)), shown)
        axes.tick_params(axis="y", length=0, pad=3)
        axes.grid(False, axis="y")
    return sheet, {row: place for place, row in enumerate(rows)}


def _rows(chart: Chart, options: dict[str, Any]) -> Figure:
    together = 1 if chart.rows == "label" else len(chart.looks)  # the series in one row
    has_numbers = chart.rows == "label" and len(chart.looks) <= 8
    sheet, rows = _sideways(chart, options, 3.2 if has_numbers else 0.6 * together + 0.9)
    ranks = {it: at for at, it in enumerate(chart.looks)}
    for axes, panel, columns in _panels(chart, sheet):
        marks = Marks(sheet, chart, axes, columns, panel.value, sideways=True)
        for label, own in by_label(columns).items():
            look: Style = dict(_style(chart, label, sheet), linestyle="none")
            look["markersize"] *= 1.2 if has_numbers else 0.85
            shift = 0.75 * ((ranks[label] + 0.5) / together - 0.5) if together > 1 else 0
            places = np.array([rows[row] for row in own[chart.rows]]) + shift + 0.12 * has_numbers
            marks.series(label, places, own, look)
            if has_numbers and np.isfinite(value := own["value"][0]):
                bound = own.get("bound", [""])[0]
                text = short_text(value, panel.value.kind == "share", own["censored"][0], bound)
                across = (axes.transScale + axes.transLimits).transform((value, 0))[0]
                axes.annotate(
                    text, (value, places[0]), (0, 5), textcoords="offset points", va="bottom",
                    ha="left" if across < 0.07 else "right" if across > 0.93 else "center",
                    fontsize=sheet.size.small,
                )  # fmt: skip
        marks.budgets()
        for row in range(1, len(rows), 2) if not has_numbers else ():
            axes.axhspan(row - 0.5, row + 0.5, color="0.96", zorder=0, linewidth=0)
    keys = [] if chart.rows == "label" else _keys(chart, sheet, linestyle="none")
    return sheet.finish(chart.title, keys)


def _bars(chart: Chart, options: dict[str, Any]) -> Figure:
    sheet, rows = _sideways(chart, options, 1.55)
    colours = {label: style(look)["color"] for label, look in chart.looks.items()}
    colours[list(colours)[1]] = "0.85"  # the draws
    for axes, panel, columns in _panels(chart, sheet):
        ends = np.zeros(len(rows))
        for place, (label, own) in enumerate(by_label(columns).items()):
            at, shares = [rows[row] for row in own["x"]], own["value"]
            axes.barh(at, shares, 0.8, ends[at], color=colours[label], label=literal(label))
            for row, share, count in zip(at, shares, own["count"], strict=True):
                if share * sheet.panel_width > width_of(str(count), sheet.size.small):
                    axes.text(
                        ends[row] + share / 2, row, count, ha="center", va="center_baseline",
                        color="black" if place == 1 else "white", fontsize=sheet.size.small,
                    )  # fmt: skip
            ends[at] += shares
        ticks.share_ticks(axes.xaxis, 3, panel.value)
        axes.set_xlim(0, 1)
        axes.grid(False)
    return sheet.finish(
        chart.title, [(it, _SWATCH | {"color": own}) for it, own in colours.items()]
    )


def _map(chart: Chart, options: dict[str, Any]) -> Figure:
    sheet, scale = _upright(chart, options), next(iter(chart.panels.values())).value
    values = chart.points["value"].dropna()
    low, high = (0, 1) if scale.kind == "share" or values.empty else (values.min(), values.max())
    is_log = scale.kind == "log" and 0 < low < high
    norm = LogNorm(low, high) if is_log else Normalize(low, high)
    colours = "viridis_r" if scale.lower_is_better else "viridis"  # brighter is better
    width = sheet.panel_width - 0.6 / sheet.columns
    for axes, _, own in _panels(chart, sheet):
        (xs, across), (ys, up) = (np.unique(own[it], return_inverse=True) for it in "xy")
        cells = np.full((len(ys), len(xs)), np.nan)
        cells[up, across] = own["value"]
        image = axes.imshow(
            cells, colours, norm, aspect="auto", interpolation="none", origin="lower"
        )
        axes.grid(False)
        for column, (_, look) in _CELL_MARKS.items():
            axes.plot(across[own[column]], up[own[column]], markeredgewidth=0.6, **look)
        for axis, steps in ((axes.xaxis, xs), (axes.yaxis, ys)):
            ticks.named_ticks(axis, range(len(steps)), map(number_text, steps))
    last = sheet.axes[sheet.columns - 1]
    bar = last.figure.colorbar(image, last.inset_axes((1 + 0.08 / width, 0, 0.11 / width, 1)))
    points = sheet.size.small + 1
    bar.set_label(fitted(scale.label, sheet.panel_height + 0.25, points), fontsize=points)
    bar.ax.tick_params(labelsize=sheet.size.small, length=2.5, pad=2)
    bar.minorticks_off()
    if is_log:
        ticks.log_ticks(bar.ax.yaxis, low, high, sheet.most_ticks("y"))
    elif scale.kind == "share":
        bar.set_ticks([0, 0.5, 1], labels=["0%", "50%", "100%"])
    sheet.marks.update(key for it, key in _CELL_MARKS.items() if chart.points[it].any())
    return sheet.finish(chart.title, [])
