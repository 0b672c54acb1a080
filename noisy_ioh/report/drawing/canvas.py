"""The look of the figures: styles for series, panels and legends, and saving."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator, MultipleLocator, NullLocator

from ...core.arrays import Floats

# Okabe and Ito's colour-blind safe palette, with grey for its yellow, which vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#999999")
MARKERS = ("s", "o", "v", "D", "P", "p", "<", "h")
_DASHES = ("-", "--", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_LINE_HEIGHT = 0.18  # of a title, in inches
_RAISED = str.maketrans(
    "-0123456789", "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
)
Style = dict[str, Any]
Key = tuple[str, Style]


def style(colour: int, variant: int) -> Style:
    """No two series differ by colour alone."""
    shade = COLOURS[colour % len(COLOURS)]
    return {
        "color": shade,
        "marker": MARKERS[(colour + variant // 2) % len(MARKERS)],
        "linestyle": _DASHES[variant % len(_DASHES)],
        "markerfacecolor": "white" if variant % 2 else shade,
        "markersize": 5,
        "linewidth": 1.4,
    }


def series_styles(policy_of: dict[str, str | None]) -> dict[str, Style]:
    """As in the paper, where that works out: a dash for each policy, and a colour for the rest."""
    policies = sorted(set(policy_of.values()), key=lambda policy: (policy != "never", policy or ""))
    rest_of = {name: name.replace(f"| {policy}", "") for name, policy in policy_of.items()}
    rests = list(dict.fromkeys(rest_of.values()))
    if 1 < len(rests) <= len(COLOURS) and len(policies) <= len(_DASHES):
        return {
            name: style(rests.index(rest_of[name]), policies.index(policy))
            for name, policy in policy_of.items()
        }
    few = len(policy_of) <= len(_DASHES)
    return {name: style(at, at if few else at // len(COLOURS)) for at, name in enumerate(policy_of)}


def literal(text: str, width: int = 60) -> str:
    """Keep matplotlib from reading a user's text as mathematics or as a hidden label."""
    wrapped = "\n".join(textwrap.wrap(text, width, max_lines=3)).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


def panels(
    count: int,
    title: str,
    x_label: str,
    y_label: str,
    keys: Sequence[Key],
    panel_height: float | None = None,
    left: float = 0.95,
    right: float = 0.2,
) -> tuple[Figure, list[Axes]]:
    """Panels above one legend. Laid out in inches, as matplotlib's own layout draws twice."""
    columns = count if count <= 3 else 2 if count == 4 else 3
    rows = math.ceil(count / columns)
    labels = [literal(label, 50) for label, _ in keys]
    widest = max((len(line) for label in labels for line in label.split("\n")), default=1)
    width = 10 if count > 1 or (len(keys) > 6 and widest > 40) else 8
    legend_columns = max(1, min(4, len(keys), int(width / (0.8 + 0.072 * widest))))
    per_column = math.ceil(len(keys) / legend_columns)
    lines = max(
        (
            sum(1 + label.count("\n") for label in labels[i : i + per_column])
            for i in range(0, len(keys), per_column or 1)
        ),
        default=0,
    )
    heading = "\n".join(literal(line, 11 * width) for line in title.strip().split("\n"))
    legend_height = 0.195 * lines + 0.15
    top = 0.3 + _LINE_HEIGHT * (1 + heading.count("\n")) + (0.2 if count > 1 else 0.1)
    height = top + (panel_height or (4 if count == 1 else 2.6)) * rows + 0.65 + legend_height
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(
        rows, columns, left=left / width, right=1 - right / width, wspace=0.24, hspace=0.36,
        top=1 - top / height, bottom=(legend_height + 0.65) / height,
    )  # fmt: skip
    axes = [figure.add_subplot(grid[divmod(place, columns)]) for place in range(count)]
    for panel in axes:
        panel.grid(color="0.9")
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9, left=False, bottom=False, pad=0)  # the grid marks them
        if count > 1:
            panel.locator_params(nbins=5)
        # Fixed places spare matplotlib measuring every tick label to find room.
        panel.xaxis.set_label_coords(0.5, -0.1)
        panel.yaxis.set_label_coords(-0.1, 0.5)
    centre = 0.5 if count > 1 else (left + width - right) / 2 / width
    figure.suptitle(heading, x=centre, y=1 - 0.12 / height, fontsize=10.5)
    figure.supxlabel(x_label, x=centre, y=(legend_height + 0.16) / height, fontsize=10)
    middle = (legend_height + 0.65 + height - top) / 2 / height
    figure.supylabel(y_label, x=0.1 / width, y=middle, fontsize=10)
    handles = [Line2D([], [], **look) for _, look in keys]
    figure.legend(
        handles, labels, loc="lower center", ncols=legend_columns, frameon=False, fontsize=9,
        handlelength=3.2,
    )  # fmt: skip
    return figure, axes


def panel_title(axes: Axes, text: str) -> None:
    axes.set_title(literal(text, 48), fontsize=10 if len(text) < 30 else 8, pad=3, y=1)


def size_axis(axes: Axes, sizes: Iterable[int]) -> None:
    ticks = sorted(set(sizes))
    axes.set_xscale("log", base=2)
    ticks = ticks[:: math.ceil(len(ticks) / 12)]
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())


def log_axis(axes: Axes, which: str) -> None:
    """Call after plotting. Plain tick labels read better, and draw faster, than typeset ones."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_data_interval()
    if not 0 < low < high < math.inf:
        return
    axes.set(**{f"{which}scale": "log"})
    log_ticks(axis, low, high)


def log_ticks(axis: Axis, low: float, high: float) -> None:
    most = 7 if len(axis.figure.axes) < 3 else 5  # ticks take most of the time of small panels
    if high / low < 3:
        axis.set_major_locator(MaxNLocator(most - 2))
    else:
        steps = (1, 2, 5) if high / low < 15 else (1, 3) if high / low < most**3 * 2 else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=most))
    in_powers = high / low >= 3 and not (low >= 1e-3 and high < 2e4)
    axis.set_major_formatter(lambda x, _: tick_text(x, in_powers))
    axis.set_minor_locator(NullLocator())


def parameter_axis(axes: Axes, values: Iterable[float]) -> None:
    """Logarithmic if that spaces the values more evenly. A zero among them keeps a place."""
    ticks = np.unique(list(values))
    positive = ticks[ticks > 0]
    spread = len(positive) > 1 and ticks[0] >= 0 and positive[-1] >= 8 * positive[0]
    if spread and (
        (len(positive) == 2 and positive[-1] > 20 * positive[0])
        or _gap(np.log(positive)) < _gap(positive)
    ):
        if ticks[0] > 0:
            log_axis(axes, "x")
        else:
            axes.set_xscale("symlog", linthresh=positive[0], linscale=0.5)
            axes.set_xlim(-0.3 * positive[0], 1.3 * positive[-1])
            axes.xaxis.set_major_formatter(lambda x, _: tick_text(x))
            axes.xaxis.set_minor_locator(NullLocator())
            shown = [0, *positive[:: math.ceil(len(positive) / 6)]]
            axes.set_xticks(shown, [tick_text(float(f"{tick:.3g}")) for tick in shown])
    if (
        len(ticks) <= 12
        and not np.any(ticks % 1)
        and _gap(axes.xaxis.get_transform().transform(ticks), min) > 0.06
    ):
        axes.set_xticks(ticks, list(map(tick_text, ticks)))


def share_axis(axes: Axes) -> None:
    axes.set_ylim(-0.04, 1.04)
    axes.yaxis.set_major_locator(MultipleLocator(0.25 if len(axes.figure.axes) < 4 else 0.5))


def _gap(ascending: Floats, which: Callable[[Floats], float] = max) -> float:
    """The largest, or the smallest, as a share of the whole range."""
    return which(np.diff(ascending)) / np.ptp(ascending) if len(ascending) > 1 else 1


def tick_text(value: float, in_powers: bool = False) -> str:
    if value == 0 or (0.1 <= abs(value) < 1000 if in_powers else 1e-3 <= abs(value) < 1e5):
        return f"{value:g}"
    digits, exponent = f"{value:.3e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}\u00d7"
    return f"{factor}10{str(int(exponent)).translate(_RAISED)}"


def save(figure: Figure, path: Path) -> None:
    if path.suffix == ".pdf" and hasattr(Text, "set_fontfeatures"):
        _without_ligatures(figure)
    quick: Style = {"pil_kwargs": {"compress_level": 3}} if path.suffix == ".png" else {}
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        figure.savefig(path, dpi=130, **quick)


def _without_ligatures(figure: Figure) -> None:
    """One "fi" makes a PDF embed the font twice. The switch works on single lines only."""
    for text in list(figure.texts):
        first, *others = text.get_text().split("\n")
        text.set(text=first, fontfeatures=["-liga"])
        for row, line in enumerate(others, 1):
            x, y = text.get_position()
            y -= row * _LINE_HEIGHT / figure.get_figheight()
            look = {"ha": "center", "va": "top", "fontsize": text.get_fontsize()}
            figure.text(x, y, line, look, fontfeatures=["-liga"])
