"""One problem's groups, with the labels and styles that all of its figures share."""

from collections.abc import Callable, Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..labels import shorten
from .canvas import Key, Style, panels, series_styles
from .groups import Group
from .predictions import Prediction


class View:
    def __init__(self, groups: list[Group], predict: Callable[[Group], Prediction]) -> None:
        self.groups, self.predict = groups, predict
        self.problem = groups[0].problem
        self.sizes = sorted({group.n for group in groups})
        noise_of = {group.series: group.scenario.attributes.get("noise") for group in groups}
        self.labels, self.shared = shorten(noise_of)
        self.styles = series_styles(dict(sorted(noise_of.items())))

    def by_series(self) -> Iterator[tuple[list[Group], Style]]:
        for name, style in self.styles.items():
            yield [group for group in self.groups if group.series == name], style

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
        title = f"{self.problem}: {subject}" + (f" ({self.shared})" if self.shared else "")
        return panels(count, title, x_label, y_label, [*keys, *more_keys])
