"""`noisy-ioh report` as Python calls."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..core.errors import NoisyIOHError, unknown
from ..core.validation import choice
from ..logfiles.reader import PathLike, Paths, as_paths
from . import tables
from .analysis import Analysis
from .destination import prepare_folder
from .writing import FIGURES, write_report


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

    def figure(self, name: str, *, problem: str | None = None, n: int | None = None) -> Figure:
        """One of: fitness, runtime, evaluations, fixed-target, fixed-budget, ecdf, success."""
        draw = FIGURES[choice("figure", name.replace("_", "-"), FIGURES)]
        if problem is None and len(self._analysis.problems) > 1:
            raise NoisyIOHError(f"choose a problem: {', '.join(self._analysis.problems)}")
        if problem not in (None, *self._analysis.problems):
            raise NoisyIOHError(unknown("problem", problem, self._analysis.problems))
        return draw(self._analysis.view(problem or self._analysis.problems[0], n))

    def write(self, out: PathLike | None = None) -> Path:
        """Write index.html, figures/ and tables/, and return the page's path."""
        return write_report(self._analysis, prepare_folder(self._analysis.paths, out), [])
