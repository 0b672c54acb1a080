"""`noisy-ioh report` as Python calls."""

import html
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..core.errors import NoisyIOHError, unknown
from ..core.validation import choice
from ..logfiles.reader import PathLike, Paths, as_paths
from .analysis import Analysis
from .destination import prepare_folder
from .drawing import figures
from .drawing.printing import printer
from .numbers import tables
from .numbers.sweeps import sweeps_of
from .page.writing import write_report


class Report:
    """The tables and figures of the logs in these folders and zips.

    `target`, a number or an expression in n, is the value that ERT and `first_hit` aim at.
    By default it is the optimum, or the best value seen where the logs name none.
    With `skip_unreadable`, files that cannot be read are left out and listed on the page.
    """

    def __init__(
        self, *paths: Paths, target: str | float | None = None, skip_unreadable: bool = False
    ) -> None:
        self._analysis = Analysis(as_paths(paths), target, skip_unreadable)

    def summary(self) -> pd.DataFrame:
        """One row for each setting and size."""
        return tables.summary(self._analysis.groups)

    def runtimes(self) -> pd.DataFrame:
        """Each runtime's distribution, with its unit, its stop rule and the theory's values."""
        return tables.runtimes(self._analysis.groups, self._analysis.predict)

    def fitness(self) -> pd.DataFrame:
        """The distribution of the best true fitness."""
        return tables.fitness(self._analysis.groups)

    def ert(self, targets: Sequence[float] | None = None) -> pd.DataFrame:
        """IOHanalyzer's expected running time, by default to some ten targets."""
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
        problem: str | None = None,
        n: int | None = None,
        x: str | None = None,
        y: str | None = None,
        only: str | Sequence[str] = (),
    ) -> Figure:
        """One of the figures that docs/report.md lists.

        `x`, such as "noise_q", plots against a parameter; with `y` as well, as a heat map.
        `only` keeps the settings whose names hold this text, or all of these texts.
        """
        name = choice("figure", name.replace("_", "-"), figures.NAMES)
        groups, parameters = self._analysis.groups, tuple(filter(None, (x, y)))
        if y and (not x or x == y):
            raise NoisyIOHError("a heat map needs two parameters, as x and y")
        known = dict.fromkeys(column for group in groups for column in group.parameters)
        for stray in set(parameters) - known.keys():
            raise NoisyIOHError(unknown("parameter", stray, known))
        texts = [only] if isinstance(only, str) else only
        groups = [g for g in groups if n in (None, g.n) and all(t in g.series for t in texts)]
        by_problem = {sweep.problem: sweep.groups for sweep in sweeps_of(groups, parameters)}
        if not by_problem:
            raise NoisyIOHError(f"the logs hold no runs with n={n}, only={only!r} and x={x}")
        if problem is not None:
            # "jump" will do for "jump(k=...)", where k is on an axis.
            alike = [it for it in by_problem if problem in (it, it.partition("(")[0])]
            if len(alike) != 1:
                raise NoisyIOHError(unknown("problem", problem, by_problem))
            groups = by_problem[alike[0]]
        elif len(by_problem) == 1:
            (groups,) = by_problem.values()
        elif name != "problems":
            raise NoisyIOHError(f"choose a problem: {', '.join(by_problem)}")
        return figures.draw(name, figures.view_for(name, self._analysis, groups, parameters))

    def write(self, out: PathLike | None = None) -> Path:
        """Write index.html, figures/ and tables/, and return the page's path."""
        folder = prepare_folder(self._analysis.paths, out)
        with printer() as saving:
            return write_report(self._analysis, folder, [], saving)

    def _repr_html_(self) -> str:
        """The page, in a frame that keeps its style and script to itself."""
        with tempfile.TemporaryDirectory() as scratch, printer(["png"]) as saving:
            folder = prepare_folder([], scratch)
            page = write_report(self._analysis, folder, [], saving).read_text("utf-8")
        look = "width: 100%; height: 800px; border: 1px solid #ccc; background: #fff"
        return (
            f'<iframe sandbox="allow-scripts" style="{look}" srcdoc="{html.escape(page)}"></iframe>'
        )
