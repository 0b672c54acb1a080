"""`noisy-ioh report` as Python calls."""

import html
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..core.errors import NoisyIOHError, unknown, warn
from ..core.notes import Note
from ..logfiles.reader import PathLike, Paths, as_paths
from .analysis import Analysis
from .compact import Table, table_of
from .destination import prepare_folder
from .drawing.printing import printer
from .numbers import captions, charts, comparison, tables, wins
from .numbers.chart import Chart
from .numbers.names import Names
from .options import OPTIONS, Request, request_of, share
from .study import open_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Texts = str | Sequence[str]
# Of the other notes, the figure has a mark, or its reader has warned.
_WARNED = ("left out", "not comparable", "never evaluated", "one name", "unused option")


def _warn(notes: Iterable[Note]) -> None:
    for note in notes:
        warn(note.text)


def _request(name: str, options: dict[str, Any], refused: list[str]) -> Request:
    for key in options.keys() & refused:
        raise NoisyIOHError(unknown("option", key, (it for it in OPTIONS if it not in refused)))
    return request_of(name, options)


class Report:
    """The tables and figures of the logs in these folders and zips.

    An experiment file stands for its log folder, and brings its grids' names and its plots.

    With `target`, a number or an expression, runs are judged by when they first evaluate it.
    Without it, ERT aims at the runs' own target, or else the optimum, or else the best value seen.
    With `skip_unreadable`, files that cannot be read are left out and listed on the page.
    """

    def __init__(
        self, *paths: Paths, target: str | float | None = None, skip_unreadable: bool = False
    ) -> None:
        self._analysis = Analysis.read(open_study(as_paths(paths)), target, skip_unreadable)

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

    def figure(self, name: str, *, ax: Any = None, **options: Any) -> "Figure":
        """One of the figures that docs/report.md lists, on the matplotlib Axes `ax` if given.

        The options are the flags of `noisy-ioh plot`:
        """
        from .drawing.layouts import draw

        request = _request(name, options, refused=["show"])
        return draw(self._chart(request, ax), request.size, ax)

    figure.__doc__ = f"{figure.__doc__}\n" + "\n".join(
        f"        `{key}`: {option.help}" for key, option in OPTIONS.items() if key != "show"
    )

    def points(self, name: str, **options: Any) -> pd.DataFrame:
        """What that figure shows, as a row for each point. It takes the options of `figure`."""
        return self._chart(_request(name, options, refused=["show", "size"])).points

    def table(self, name: str, **options: Any) -> Table:
        """The same, as series by x. `show` adds "spread", "success" or "exact" to each cell."""
        request = request_of(name, options).for_table()
        return table_of(self._chart(request, is_table=True), request.show, request.size)

    def tolerance(
        self, parameter: str | None = None, level: float = 0.5, **options: Any
    ) -> pd.DataFrame:
        """For each series and n, the value at which the success rate falls to `level`."""
        return self.points("tolerance", x=parameter, level=level, **options)

    def _chart(self, request: Request, ax: Any = None, is_table: bool = False) -> Chart:
        chart = self._analysis.chart(request, ax, is_table)
        _warn(note for note in chart.notes if note.kind in _WARNED)
        return chart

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
        equal. The axis "name" compares named grids.
        `by` names what else gets rows of its own, such as "problem" or "noise_q".
        """
        asked = request_of("wins", {"problem": problem, "n": n, "only": only, "unit": unit})
        groups = charts.selected(self._analysis.groups, asked.problem, asked.n, asked.only)
        found = comparison.checked_comparisons(groups, axis, asked.unit, share("alpha", alpha))
        table = comparison.score_table(found, axis, [by] if isinstance(by, str) else by, alpha)
        compared = comparison.groups_in(found)
        if missing := [group for group in groups if group not in compared]:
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
