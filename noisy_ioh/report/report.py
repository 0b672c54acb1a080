"""`noisy-ioh report` as Python calls."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.errors import NoisyIOHError, unknown, warn
from ..core.notes import Note
from ..core.validation import choice
from ..logfiles.reader import PathLike, Paths, as_paths
from .analysis import Analysis
from .compact import Table, table_of
from .destination import prepare_folder
from .drawing.printing import printer
from .numbers import captions, charts, comparison, tables, wins
from .numbers.chart import Chart, Request
from .numbers.groups import UNITS
from .numbers.names import Names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Texts = str | Sequence[str]
_OF_NUMBERS = ("problem", "n", "x", "y", "only", "statistic", "unit", "per", "level", "labels")
# Of the other notes, the figure has a mark, or its reader has warned.
WARNED_KINDS = ("left out", "not comparable", "never evaluated")
_PATIENCE = 100.0  # estimated seconds, for the exact values of a figure that someone asked for


def asked_chart(
    analysis: Analysis, name: str, size: str | None = None, ax: Any = None, **options: Any
) -> Chart:
    """A column is narrow and one Axes is one panel, so there sizes become lines of their own."""
    most_lines = math.inf if ax is not None and np.size(ax) == 1 else 8 * (size == "column")
    request = Request(name, **options, most_lines=most_lines, patience=_PATIENCE)
    chart = charts.answer(request, analysis.groups, analysis.predict)
    _warn(note for note in chart.notes if note.kind in WARNED_KINDS)
    return chart


def _warn(notes: Iterable[Note]) -> None:
    for note in notes:
        warn(note.text)


class Report:
    """The tables and figures of the logs in these folders and zips.

    With `target`, a number or an expression, runs are judged by when they first evaluate it.
    Without it, ERT aims at the runs' own target, or else the optimum, or else the best value seen.
    With `skip_unreadable`, files that cannot be read are left out and listed on the page.
    """

    def __init__(
        self, *paths: Paths, target: str | float | None = None, skip_unreadable: bool = False
    ) -> None:
        self._analysis = Analysis(as_paths(paths), target, skip_unreadable)

    def summary(self) -> pd.DataFrame:
        """One row for each setting and size."""
        _warn(captions.never_evaluated(self._analysis.groups))
        return tables.summary(self._analysis.groups)

    def runtimes(self) -> pd.DataFrame:
        """Each runtime's distribution, with its unit, its stop rule and the theory's values."""
        return tables.runtimes(self._analysis.groups, self._analysis.predict)

    def fitness(self) -> pd.DataFrame:
        """The distribution of the best true fitness."""
        return tables.fitness(self._analysis.groups)

    def ert(self, targets: Sequence[float] | None = None) -> pd.DataFrame:
        """IOHanalyzer's expected running time, by default to some ten targets."""
        _warn(captions.never_evaluated(self._analysis.groups))
        return tables.expected_runtimes(self._analysis.groups, targets)

    def tests(self) -> pd.DataFrame:
        """Welch's and Mann-Whitney's tests for each pair of settings."""
        return tables.pairwise_tests(self._analysis.groups)

    def held(self) -> pd.DataFrame:
        """The distribution of the held solution's true fitness at the end."""
        return tables.held(self._analysis.groups)

    def figure(
        self,
        name: str,
        *,
        problem: Texts | None = None,
        n: int | None = None,
        x: str | None = None,
        y: str | None = None,
        only: Texts = (),
        statistic: str | None = None,
        unit: str | None = None,
        per: str | float | None = None,
        level: float | None = None,
        labels: Mapping[str, str] | None = None,
        size: str | None = None,
        ax: Any = None,
    ) -> "Figure":
        """One of the figures that docs/report.md lists.

        `x` is "n", "problem" or a parameter such as "noise_q"; with `y` as well, it is a heat map.
        `only` keeps the settings whose names hold this text, or all of these texts.
        `statistic` is "mean" or "median", and `unit` is "iterations" or "evaluations".
        `per`, an expression in n or "optimum", divides the values.
        `level` is that of the tolerance.
        `labels` gives your own names to specs, problems and parameters.
        `size` is "column" or "page" for a paper, and `ax` is a matplotlib Axes to draw on.
        """
        from .drawing.canvas import SIZES
        from .drawing.layouts import draw

        size = None if size is None else choice("size", size, SIZES)
        chart = asked_chart(
            self._analysis, name, size, ax, problem=problem, n=n, x=x, y=y, only=only,
            statistic=statistic, unit=unit, per=per, level=level, labels=labels,
        )  # fmt: skip
        return draw(chart, size, ax)

    def points(self, name: str, **options: Any) -> pd.DataFrame:
        """What that figure shows, as a row for each point. It takes the options of `figure`."""
        return self._chart(name, options).points

    def table(self, name: str, **options: Any) -> Table:
        """The same, as series by x. Its `to_latex()` fits one column of a paper."""
        return table_of(self._chart(name, options))

    def tolerance(
        self, parameter: str | None = None, level: float = 0.5, **options: Any
    ) -> pd.DataFrame:
        """For each series and n, the value at which the success rate falls to `level`."""
        return self.points("tolerance", x=parameter, level=level, **options)

    def _chart(self, name: str, options: dict[str, Any]) -> Chart:
        for stray in options.keys() - _OF_NUMBERS:
            raise NoisyIOHError(unknown("option", stray, _OF_NUMBERS))
        return asked_chart(self._analysis, name, **options)

    def compare(
        self,
        axis: str,
        *,
        by: Texts = (),
        problem: Texts | None = None,
        n: int | None = None,
        only: Texts = (),
        unit: str = "evaluations",
        alpha: float = comparison.ALPHA,
    ) -> pd.DataFrame:
        """Wins, losses and draws of each value `a` of the axis against each other value `b`.

        The axis is "optimizer", "mutation", "noise", "reevaluation" or a parameter, and all else is
        equal. `by` names what else gets rows of its own, such as "problem" or "noise_q".
        """
        charts.check_share("alpha", alpha)
        groups = charts.selected(self._analysis.groups, problem, n, only)
        found = comparison.checked_comparisons(groups, axis, choice("unit", unit, UNITS), alpha)
        table = comparison.score_table(found, axis, charts.as_list(by), alpha)
        compared = comparison.groups_in(found)
        if missing := sorted(set(groups).difference(compared), key=groups.index):
            text = captions.left_out(missing, compared, wins.NO_RIVAL, Names())
            _warn([captions.left_out_note(text, missing)])
        _warn(wins.not_comparable(found))
        return table

    def write(self, out: PathLike | None = None) -> Path:
        """Write index.html, figures/ and tables/, and return the page's path."""
        from .page.writing import write_report

        folder = prepare_folder(self._analysis.paths, out)
        with printer() as saving:
            return write_report(self._analysis, folder, saving)

    def _repr_html_(self) -> str:
        """The page, in a frame that keeps its style and script to itself."""
        from .page.writing import page_alone

        look = "width: 100%; height: 800px; border: 1px solid #ccc; background: #fff"
        page = html.escape(page_alone(self._analysis))
        return f'<iframe sandbox="allow-scripts" style="{look}" srcdoc="{page}"></iframe>'
