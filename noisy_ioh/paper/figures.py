"""The paper's two figures, with our points and its own."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from ..report.drawing import styles
from ..report.drawing.canvas import Picture
from ..report.drawing.marks import CENSORED
from ..report.drawing.styles import Entry, Style
from ..report.formats import power_text
from ..report.numbers.chart import Look
from .comparison import FITNESS, POLICIES, RATES, RUNTIME, Samples

_PAPER: Style = {"marker": "x", "markersize": 9, "markeredgewidth": 0.8, "linestyle": "none"}
_CENSORED: Style = {"marker": "^", "markersize": 8, "linestyle": "none"}
_SIZES: Style = {"markersize": 5, "linewidth": 1.4, "markeredgewidth": 1}
_READING = (
    " Solid lines are without re-evaluation, and dashed ones with it. Bars are standard "
    "deviations. The crosses are the paper's means, and the short dashes end its bars."
)
CAPTIONS = {
    FITNESS: "Mean best true fitness within the budget; 1 is the optimum." + _READING,
    RUNTIME: "Mean iterations until the optimum is confirmed; lower is better." + _READING,
}


def draw(measure: str, samples: Samples, comparison: pd.DataFrame) -> Figure:
    sizes = sorted({n for *_, n in samples})
    looks = {
        (policy, q): styles.style(Look(colour, variant)) | _SIZES
        for variant, policy in enumerate(POLICIES)
        for colour, q in enumerate(RATES)
    }
    keys: list[Entry] = [(f"q = {q}, {policy}", look) for (policy, q), look in looks.items()]
    keys.append(("the paper", _PAPER | {"color": "0.3"}))
    subject, y_label = "best true fitness", "best true fitness / n"
    if measure != FITNESS:
        subject, y_label = "iterations to the stop rule 'confirmed'", "iterations / n\u00b2"
        keys.append((CENSORED, _CENSORED | {"color": "0.3"}))
    title = f"LeadingOnes under bitwise noise: {subject}\nmean and standard deviation of 128 runs"
    figure, axes = _plate(title, y_label, keys)
    for (policy, q), look in looks.items():
        ours = [samples[measure, policy, q, n] for n in sizes]
        means, sds = [sample.mean for sample in ours], [sample.sd for sample in ours]
        axes.errorbar(sizes, means, sds, elinewidth=0.6, **look)
        bounds = [np.nan if sample.complete else sample.values.mean() for sample in ours]
        stacked: Style = {"markersize": 7 + 5 * RATES[::-1].index(q)}  # bounds meet at the budget
        axes.plot(sizes, bounds, **(look | _CENSORED | stacked))
        paper = comparison.query("measure == @measure and reevaluation == @policy and q == @q")
        axes.errorbar(
            paper["n"], paper["paper_mean"], paper["paper_sd"], elinewidth=0, capsize=3,
            color=look["color"], **_PAPER,
        )  # fmt: skip
    axes.set_xscale("log", base=2)
    axes.set_xticks(sizes, list(map(str, sizes)))
    axes.xaxis.set_minor_locator(NullLocator())
    if measure == FITNESS:
        axes.set_ylim(0, 1.08)
    else:
        top = 1.4 * max(s.values.mean() for key, s in samples.items() if key[0] == measure)
        steps = (1, 2, 5) if top < 4.5 else (1, 3) if top < 205.8 else (1,)
        axes.set(yscale="log", ylim=(0.3, top))  # some error bars reach below 0
        axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=7))
        axes.yaxis.set_major_formatter(lambda y, _: f"{y:g}" if y < 2e4 else power_text(y))
        axes.yaxis.set_minor_locator(NullLocator())
    return figure


def _plate(title: str, y_label: str, keys: list[Entry]) -> tuple[Figure, Axes]:
    """These two figures keep one layout, in inches, whatever becomes of the report's."""
    columns = 3
    legend = 0.195 * math.ceil(len(keys) / columns) + 0.15
    width, left, top, bottom = 8, 0.95, 0.76, legend + 0.65
    height = top + 4 + bottom
    figure = Picture(figsize=(width, height))
    axes = figure.add_axes(
        (left / width, bottom / height, (width - left - 0.2) / width, 4 / height)
    )
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=9, left=False, bottom=False, pad=0)  # the grid marks them
    centre = (left + width - 0.2) / 2 / width
    figure.suptitle(title, x=centre, y=1 - 0.12 / height, fontsize=10.5)
    figure.supxlabel("n", x=centre, y=(legend + 0.16) / height, fontsize=10)
    figure.supylabel(y_label, x=0.1 / width, y=(bottom + 2) / height, fontsize=10)
    figure.legend(
        [Line2D([], [], **look) for _, look in keys], [label for label, _ in keys],
        loc="lower center", ncols=columns, frameon=False, fontsize=9, handlelength=3.2,
    )  # fmt: skip
    return figure, axes
