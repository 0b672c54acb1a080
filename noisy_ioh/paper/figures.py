"""The paper's two figures, with our points and its own side by side."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..report.drawing.canvas import Key, Style, log_axis, panels, size_axis, style
from .comparison import FITNESS, POLICIES, RATES, Samples

_PAPER: Style = {"marker": "x", "markersize": 6, "linestyle": "none"}
_CENSORED: Style = {"marker": "^", "markersize": 8, "linestyle": "none"}
_BESIDE = 1.07  # the paper's points stand this factor to the right of ours


def draw(measure: str, samples: Samples, comparison: pd.DataFrame) -> Figure:
    sizes = sorted({n for *_, n in samples})
    styles = {
        (policy, q): style(colour, variant)
        for variant, policy in enumerate(POLICIES)
        for colour, q in enumerate(RATES)
    }
    keys: list[Key] = [(f"q = {q}, {policy}", look) for (policy, q), look in styles.items()]
    keys.append(("the paper, beside ours", _PAPER | {"color": "0.3"}))
    subject, y_label = "best true fitness", "best true fitness / n"
    if measure != FITNESS:
        subject, y_label = "iterations to the stop rule 'confirmed'", "iterations / n\u00b2"
        keys.append(("censored: a lower bound", _CENSORED | {"color": "0.3"}))
    title = f"LeadingOnes under bitwise noise: {subject}\nmean and standard deviation of 128 runs"
    figure, (axes,) = panels(1, title, "n", y_label, keys)
    for (policy, q), look in styles.items():
        ours = [samples[measure, policy, q, n] for n in sizes]
        means, sds = [sample.mean for sample in ours], [sample.sd for sample in ours]
        axes.errorbar(sizes, means, sds, elinewidth=0.6, **look)
        bounds = [np.nan if sample.complete else sample.values.mean() for sample in ours]
        axes.plot(sizes, bounds, **(look | _CENSORED))
        paper = comparison.query("measure == @measure and reevaluation == @policy and q == @q")
        axes.errorbar(
            paper["n"] * _BESIDE, paper["paper_mean"], paper["paper_sd"], elinewidth=0.3,
            color=look["color"], **_PAPER,
        )  # fmt: skip
    size_axis(axes, sizes)
    if measure == FITNESS:
        axes.set_ylim(0, 1.08)
    else:
        top = 1.4 * max(s.values.mean() for key, s in samples.items() if key[0] == measure)
        axes.yaxis.set_data_interval(0.3, top, ignore=True)  # some error bars reach below 0
        log_axis(axes, "y")
        axes.set_ylim(0.3, top)
    return figure
