"""What is asked of a figure, and the answer: a table of points with all that a drawing needs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...core.notes import Note
from ..options import Limits
from .groups import Group

MOST_PANELS = 9
MOST_SERIES = 12
MOST_WITH_BEST = 3  # series, whose held fitness is drawn beside their best so far
Layout = Literal["lines", "curves", "rows", "map", "bars"]


class Scale(NamedTuple):
    """One axis of a panel."""

    label: str
    kind: Literal["linear", "log", "share", "size", "parameter"] = "linear"
    lower_is_better: bool = False
    symbol: str = ""
    given: str | None = None  # the scale that the user wants: linear, log or symlog
    limits: Limits = (None, None)


class Panel(NamedTuple):
    x: Scale
    value: Scale
    y: Scale | None = None  # of a heat map


class Look(NamedTuple):
    colour: int
    variant: int  # of dash and marker
    shade: float | None = None  # from 0 to 1, where the colour stands for an ordered value


class LegendEntry(NamedTuple):
    """A legend's entry, which may explain the colour alone or the dash alone."""

    label: str
    look: Look
    explains: Literal["series", "colour", "variant"] = "series"


class Caption(NamedTuple):
    """A caption's sentences. Only `reading` speaks of the drawing, so the rest fits a table."""

    content: list[str]
    reading: list[str]
    setting: list[str]

    def of_figure(self) -> str:
        return " ".join(filter(None, (*self.content, *self.reading, *self.setting)))

    def of_table(self) -> str:
        return " ".join((*self.content, *self.setting))


@dataclass
class Chart:
    """All that a figure shows. Its points' `panel` and `label` are keys of `panels` and `looks`."""

    layout: Layout
    points: pd.DataFrame
    panels: dict[str, Panel]
    looks: dict[str, Look]
    legend: list[LegendEntry]
    title: str
    caption: Caption
    shown: list[Group]  # the settings of which it has a value
    notes: list[Note] = field(default_factory=list)
    rows: str = "x"  # the column that names the rows, where there are any
    spread: str = "none"  # what `low` and `high` are
    named: Collection[str] = ()  # the labels that the user gave
    curves: Sequence[str] = ()  # the user's own, each in a column curve_NAME


_FIRST = ("problem", "series", "label", "panel", "n", "x")
_ALWAYS = {"value": np.nan, "low": np.nan, "high": np.nan, "censored": False, "exact": np.nan}


def tidy(points: pd.DataFrame | list[dict[str, Any]]) -> pd.DataFrame:
    """The points with the columns that all tables of points have, in one order."""
    table = pd.DataFrame(points)
    table = table.assign(**{name: it for name, it in _ALWAYS.items() if name not in table})
    first = [*_FIRST, *(["y"] if "y" in table else []), *_ALWAYS]
    return table[[*first, *table.columns.drop(first)]]
