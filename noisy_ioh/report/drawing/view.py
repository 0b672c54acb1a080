"""The groups of one figure, joined into series with labels and styles."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...specs.labels import shorten
from ..numbers.groups import Group
from ..numbers.predictions import Prediction
from ..numbers.sweeps import without
from .canvas import Key, Style, panel_title, panels, series_styles

MOST_PANELS = 9
MOST_SERIES = 12


class View:
    """Groups that differ only in n, or in the parameters that they are drawn `along`, join up."""

    def __init__(
        self,
        groups: list[Group],
        predict: Callable[[Group], Prediction],
        along: Callable[[Group], Sequence[str]] = lambda group: (),
    ) -> None:
        self.groups, self.predict, self.along = groups, predict, along
        self.problem = without(groups[0], along(groups[0]))[0]
        self.sizes = sorted({group.n for group in groups})
        self._series: dict[str, list[Group]] = {}
        for group in sorted(groups, key=self._order):
            self._series.setdefault(self.name_of(group), []).append(group)
        self.labels, self.shared = shorten(self._series)
        self.styles = series_styles(
            {name: own[0].scenario.specs.get("reevaluation") for name, own in self._series.items()}
        )

    def name_of(self, group: Group) -> str:
        return without(group, self.along(group))[1]

    def _order(self, group: Group) -> tuple[object, ...]:
        """The largest size settles it: `never` first, and then from small parameters to large."""
        family = re.sub(
            r"\d+", lambda digits: digits[0].zfill(9), without(group, group.parameters)[1]
        )
        values = [
            value for name, value in group.parameters.items() if name not in self.along(group)
        ]
        return -group.n, "| never" not in family, family, values

    def by_series(self) -> Iterator[tuple[list[Group], Style]]:
        for name, style in self.styles.items():
            yield sorted(self._series[name], key=lambda group: group.n), style

    def split(self) -> list["View"]:
        """Into equal parts with no more series than a reader can tell apart."""
        series = list(self._series.values())
        parts = np.array_split(np.arange(len(series)), -(-len(series) // MOST_SERIES))
        return [
            View([group for place in part for group in series[place]], self.predict, self.along)
            for part in parts
        ]

    def places(self, groups: list[Group]) -> list[float]:
        """Where a series stands on the n axis. At a single size, the series stand side by side."""
        if len(self.sizes) > 1:
            return [group.n for group in groups]
        rank = list(self.styles).index(groups[0].series) - (len(self.styles) - 1) / 2
        return [groups[0].n * (1 + 0.01 * rank)]

    def canvas(
        self,
        subject: str,
        x_label: str,
        y_label: str,
        more_keys: Sequence[Key] = (),
        suffixes: dict[str, str] | None = None,
        count: int = 1,
    ) -> tuple[Figure, list[Axes]]:
        keys = [
            (self.labels[name] + (suffixes or {}).get(name, ""), style)
            for name, style in self.styles.items()
        ]
        title = f"{self.problem}: {subject}\n{self.shared}"
        return panels(count, title, x_label, y_label, [*keys, *more_keys])

    def canvas_by_size(
        self,
        subject: str,
        x_label: str,
        y_label: str,
        more_keys: Sequence[Key] = (),
        suffixes: dict[str, str] | None = None,
    ) -> tuple[Figure, list[tuple[Axes, list[Group]]]]:
        """A panel for each size, with its groups."""
        places = np.linspace(0, len(self.sizes) - 1, min(MOST_PANELS, len(self.sizes))).round()
        sizes = [self.sizes[int(place)] for place in places]
        figure, axes = self.canvas(subject, x_label, y_label, more_keys, suffixes, len(sizes))
        for panel, n in zip(axes, sizes, strict=True):
            panel_title(panel, f"n = {n}")
        members = ([group for group in self.groups if group.n == n] for n in sizes)
        return figure, list(zip(axes, members, strict=True))
