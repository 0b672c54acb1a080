"""A figure's panels, legend and size."""

import io
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from ...core.errors import NoisyIOHError
from .styles import Entry, Style

_CM = 1 / 2.54
_HINTING = 1.04  # fitting letters to pixels can widen a text by this factor
_HANDLE, _PADDING, _SPACING = 2.4, 0.5, 1.2  # of a legend, in font sizes


class Size(NamedTuple):
    width: float  # in inches
    small: float  # the font size of ticks and legends; axis labels are one point larger
    scale: float  # of lines and markers


SIZES = {"column": Size(8.5 * _CM, 7, 0.8), "page": Size(17.5 * _CM, 8, 1)}
SCREEN = Size(7, 9, 1.1)


class Picture(Figure):
    """A figure that a notebook shows without pyplot, and that is saved as publishers want it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        wishes: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}  # they refuse Type 3 fonts
        if matplotlib.rcParams["savefig.dpi"] == "figure":
            wishes["savefig.dpi"] = 300
        with matplotlib.rc_context(wishes):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(image := io.BytesIO(), format="png", dpi=200)
        return image.getvalue(), {"width": round(100 * self.get_figwidth())}


def width_of(text: str, points: float) -> float:
    """Measure the text, in inches."""
    font = tuple(matplotlib.rcParams["font.family"])
    widths = (sum(_advance(letter, font) for letter in line) for line in text.split("\n"))
    return _HINTING * max(widths) * points / 72


@lru_cache(maxsize=4096)
def _advance(letter: str, family: tuple[str, ...]) -> float:
    def width(text: str) -> float:
        font = FontProperties(family=list(family), size=100)
        return float(text_to_path.get_text_width_height_descent(text, font, False)[0]) / 100

    return width(f"|{letter}|") - width("||") if letter < "\u2400" else 1


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics or as a hidden label."""
    return (f" {text}" if text.startswith("_") else text).replace("$", r"\$")


def fitted(text: str, inches: float, points: float, most_lines: int = 4) -> str:
    """Wrap the text to that width, and make it literal. An equation stays on one line."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in paragraph.replace(" = ", "\0=\0").split():
            word = word.replace("\0", " ")
            if lines[-1] and width_of(f"{lines[-1]} {word}", points) > inches:
                lines.append("")
            is_too_long = width_of(word, points) > inches
            for letter in f" {word}" if lines[-1] else word:
                if is_too_long and lines[-1] and width_of(lines[-1] + letter, points) > inches:
                    lines.append("")
                lines[-1] += letter
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [f"{lines[most_lines - 1][:-2]}\u2026"]
    return literal("\n".join(lines))


class Sheet:
    """A sheet has panels above one legend, or else the user's own axes.

    `names` is the width that row names take. Most of a report's figures have `fixed_margins`, since
    matplotlib's own layout is slow. `marks` collects the legend's entries that are no series.
    """

    def __init__(
        self,
        count: int,
        size: str | None = None,
        ax: Any = None,
        fixed_margins: bool = False,
        names: float = 0,
        height: float | None = None,
    ) -> None:
        self.size = SIZES[size] if size else SCREEN
        self.marks: dict[str, Style] = {}
        self._has_title, self._is_own = size is None, ax is None
        self._fixed_margins, self._names = fixed_margins, names
        most = 2 if size == "column" or count == 4 else 3
        self.columns = min(count, most)
        self._rows = math.ceil(count / self.columns)
        gap = 0.15 if names else 0.065 * self.size.small
        aspect = 0.62 if count == 1 or self._rows > 1 else 0.85
        self.panel_width = (self.size.width - names) / self.columns - gap
        self.panel_height = height or min(3.3, aspect * self.panel_width + 0.1 * (count > 1))
        if ax is None:
            self.figure: Figure = Picture(figsize=(self.size.width, 4))
            self._grid = self.figure.add_gridspec(self._rows, self.columns)
            places = (divmod(place, self.columns) for place in range(count))
            self.axes: list[Axes] = [self.figure.add_subplot(self._grid[it]) for it in places]
        else:
            self._adopt(list(np.ravel(ax)), count)
        for axes in self.axes:
            axes.grid(color="0.91", linewidth=0.6)
            axes.set_axisbelow(True)
            if self._is_own or size:
                axes.tick_params(labelsize=self.size.small, length=2.5, width=0.6, pad=2)
                axes.spines[["top", "right"]].set_visible(False)
                axes.spines[:].set_linewidth(0.6)
        self._fonts: Any = {"fontsize": self.size.small + 1} if self._is_own or size else {}

    def _adopt(self, axes: list[Any], count: int) -> None:
        if not all(isinstance(it, Axes) for it in axes) or len(axes) != count:
            wanted = "one matplotlib Axes" if count == 1 else f"a list of {count} matplotlib Axes"
            raise NoisyIOHError(f"this figure has {count} panel(s), so ax must be {wanted}")
        self.axes, self.figure, self.columns = axes, axes[0].figure.figure, count
        self.panel_width, self.panel_height = axes[0].bbox.size / self.figure.dpi

    def most_ticks(self, along: str) -> int:
        inches = self.panel_width / 0.062 if along == "x" else self.panel_height / 0.036
        return int(np.clip(inches / self.size.small, 3, 7))

    def name_panels(self, titles: Sequence[str], xs: Sequence[str], ys: Sequence[str]) -> None:
        """A label that all share stands only at the edge."""
        points, self._apart = self.size.small + 1, (len(set(xs)) > 1, len(set(ys)) > 1)
        self._title_lines = 0
        for place, (axes, title, x, y) in enumerate(zip(self.axes, titles, xs, ys, strict=True)):
            if title:
                text = fitted(title, self.panel_width, points)
                self._title_lines = max(self._title_lines, 1 + text.count("\n"))
                axes.set_title(text, pad=4, y=1, **self._fonts)
            if self._apart[0] or place + self.columns >= len(self.axes):
                axes.set_xlabel(fitted(x, self.panel_width + 0.1, points), **self._fonts)
            if self._apart[1] or place % self.columns == 0:
                axes.set_ylabel(fitted(y, self.panel_height + 0.25, points), **self._fonts)

    def finish(self, title: str, series: Sequence[Entry]) -> Figure:
        """Add the title and the legend. The marks get empty lines, so `ax.legend()` has them."""
        for label, look in self.marks.items():
            self.axes[0].add_artist(Line2D([], [], label=label, **look))
        entries, points = [*series, *self.marks.items()], self.size.small
        room = (self.size.width if self._is_own else self.panel_width) - 0.1
        # A long dash pattern must show in full on one side of its marker.
        handle = min(max([_HANDLE, *(2.2 * _period(look) / points for _, look in series)]), 9)
        labels = [fitted(it, room - (handle + _PADDING) * points / 72, points) for it, _ in entries]
        handles = [Line2D([], [], **look) for _, look in entries]
        options: Any = {"handlelength": handle, "handletextpad": _PADDING, "labelspacing": 0.35}
        if not self._is_own:
            if entries:
                size = points if self._fonts else "small"
                self.axes[0].legend(handles, labels, fontsize=size, **options)
            return self.figure
        columns, lines = _legend_shape(labels, room, points, handle)
        if entries:
            self.figure.legend(
                handles, labels, loc="outside lower center", ncols=columns, frameon=False,
                fontsize=points, columnspacing=_SPACING, borderpad=0.2, borderaxespad=0.2,
                **options,
            )  # fmt: skip
        heading = fitted(title, room - 0.2, points + 1, 5) if self._has_title and title else ""
        self._lay_out(heading, (1.42 * lines + 0.8) * points / 72 if entries else 0)
        return self.figure

    def _lay_out(self, heading: str, legend_height: float) -> None:
        line = 1.25 * (self.size.small + 1) / 72
        x_lines = max(1 + axes.get_xlabel().count("\n") for axes in self.axes)
        y_lines = max(axes.get_ylabel().count("\n") for axes in self.axes)
        above = self._title_lines * line + 0.08
        top = above + (line * (1 + heading.count("\n")) + 0.15) * bool(heading)
        bottom = legend_height + (1.5 + x_lines) * line
        between = above + (1.4 + x_lines * self._apart[0]) * line
        height = top + bottom + self._rows * self.panel_height + (self._rows - 1) * between
        self.figure.set_figheight(height)
        if heading:
            self.figure.suptitle(heading, fontsize=self.size.small + 1)
        if not self._fixed_margins:
            pads = {"w_pad": 0.035, "h_pad": 0.035, "wspace": 0.04, "hspace": 0.05}
            self.figure.set_layout_engine("constrained", **pads)
            return
        numbers, width = 0.66, self.size.width
        left = self._names + 0.1 if self._names else numbers + (1.3 + y_lines) * line
        gap = 0.35 if self._names else left if self._apart[1] else numbers
        right = 1.05 if any(axes.child_axes for axes in self.axes) else 0.25
        panel = (width - left - right - (self.columns - 1) * gap) / self.columns
        self._grid.update(
            left=left / width, right=1 - right / width, top=1 - top / height,
            bottom=bottom / height, wspace=gap / panel, hspace=between / self.panel_height,
        )  # fmt: skip
        for text in self.figure.texts:
            text.set_y(1 - 0.08 / height)
        for axes in self.axes:
            axes.set_position(axes.get_subplotspec().get_position(self.figure))  # type: ignore[union-attr]
            # Fixed places spare matplotlib measuring every tick label to find room.
            axes.xaxis.set_label_coords(0.5, -1.35 * line / self.panel_height)
            axes.yaxis.set_label_coords(-numbers / panel, 0.5)


def _period(look: Style) -> float:
    """Return the length of a custom dash pattern, in points."""
    dash = look.get("linestyle")
    return float(sum(dash[1]) * look["linewidth"]) if isinstance(dash, tuple) else 0


def _legend_shape(labels: list[str], room: float, points: float, handle: float) -> tuple[int, int]:
    """Return the fewest columns that give the fewest lines, and the number of those lines."""
    widths = np.array([width_of(label, points) for label in labels])
    heights = np.array([1 + label.count("\n") for label in labels])
    best = 1, int(heights.sum())
    for columns in range(2, min(len(labels), 8) + 1):
        parts = np.array_split(np.arange(len(labels)), columns)
        handles = (columns * (handle + _PADDING + _SPACING) - _SPACING) * points / 72
        lines = max(int(heights[part].sum()) for part in parts)
        if lines < best[1] and handles + sum(widths[part].max() for part in parts) <= room:
            best = columns, lines
    return best
