"""One problem's groups, with the labels and styles that all of its figures share."""

import re
from collections.abc import Callable, Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..specs.labels import shorten
from .canvas import Key, Style, never_first, panels, series_styles
from .groups import Group
from .noise_rate import noise_rate
from .predictions import Prediction


class View:
    def __init__(self, groups: list[Group], predict: Callable[[Group], Prediction]) -> None:
        self.groups, self.predict = groups, predict
        self.problem = groups[0].problem
        self.sizes = sorted({group.n for group in groups})
        ordered = sorted(groups, key=self._order)
        noise_of = {group.series: group.scenario.attributes.get("noise") for group in ordered}
        self.labels, self.shared = shorten(noise_of)
        self.styles = series_styles(noise_of)

    def _order(self, group: Group) -> tuple[object, ...]:
        """From weak noise to strong, and `lambda=2` before `lambda=10`."""
        rate = noise_rate(group, self.sizes[-1])
        name = re.sub(
            r"\d+", lambda digits: digits[0].zfill(9), rate.family if rate else group.series
        )
        return never_first(name), rate.value if rate else 0

    def by_series(self) -> Iterator[tuple[list[Group], Style]]:
        for name, style in self.styles.items():
            yield [group for group in self.groups if group.series == name], style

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
        count: int = 1,
        more_keys: Sequence[Key] = (),
        suffixes: dict[str, str] | None = None,
    ) -> tuple[Figure, list[Axes]]:
        keys = [
            (self.labels[name] + (suffixes or {}).get(name, ""), style)
            for name, style in self.styles.items()
        ]
        title = f"{self.problem}: {subject}\n{self.shared}"
        return panels(count, title, x_label, y_label, [*keys, *more_keys])
