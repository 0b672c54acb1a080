"""Short labels for the series of one figure, and the panel of each."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core.errors import NoisyIOHError
from ...core.notes import Note
from ...logfiles.keys import Key
from ...specs.expressions import is_constant
from ...specs.labels import natural_order
from ...specs.parameters import expressions_of
from ..options import Request
from .chart import LegendEntry, Look, Panel
from .groups import Group
from .looks import Line, looks_of
from .names import PLAINEST, Facets, Names, grid_name, short_names, until
from .sweeps import Point
from .yardstick import with_telling_rules

_MOST_ALGORITHMS = 6  # that a caption lists


class Placed(NamedTuple):
    """A point of a chart, with the label of its series and the title of its panel."""

    point: Point
    label: str
    panel: str

    @property
    def columns(self) -> dict[str, Any]:
        """The columns that say where a row of a chart's points is."""
        point = self.point
        names = {"problem": point.problem, "series": str(point.series)}
        return names | {"label": self.label, "panel": self.panel, "n": point.group.n}


@dataclass
class Arrangement:
    """The points in the order of the legend, each with its label and its panel."""

    placed: list[Placed]
    looks: dict[str, Look]
    legend: list[LegendEntry]
    subject: str  # the problem and size, where all share them
    shared: str  # what holds for every series
    algorithms: list[str]  # where they differ
    named: set[str]  # the labels that the user gave
    notes: list[Note]

    def heading(self, what: str) -> str:
        gap = "\n" if len(self.subject) > 30 else " "
        shared = "" if self.shared in self.looks else self.shared
        return f"{self.subject}:{gap}{what}\n{shared}".strip(": \n")

    def setting(self) -> list[str]:
        """The last sentences of a caption."""
        facts = {
            "Setting": "; ".join(filter(None, (self.subject, self.shared))),
            "Algorithms": "; ".join(self.algorithms),
        }
        return [f"{topic}: {text}." for topic, text in facts.items() if text]


def in_order(panels: dict[str, tuple[Point, Panel]]) -> dict[str, Panel]:
    """The panels by problem, and then by size. Each comes with one of its points."""

    def key(title: str) -> tuple[object, ...]:
        point = panels[title][0]
        return natural_order(point.problem), point.along[:1], point.group.n

    return {title: panels[title][1] for title in sorted(panels, key=key)}


def arrange(
    points: list[Point],
    request: Request,
    names: Names,
    on_axis: Sequence[str] = (),
    stop_of: Callable[[Group], str] | None = None,
) -> Arrangement:
    """Each size and problem has a panel, unless it is `on_axis` or all fit into one."""
    points, problems = sorted(points, key=_order), problem_names(points, names)
    places = [{"problem": problems[it.problem], "n": f"n = {it.group.n}"} for it in points]
    varying = [it for it in ("problem", "n") if len({place[it] for place in places}) > 1]
    subject = ", ".join(text for topic, text in places[0].items() if topic not in varying)
    places = [{it: place[it] for it in varying if it not in on_axis} for place in places]
    count = len({(it.series, *place.values()) for it, place in zip(points, places, strict=True)})
    is_merged, stops = count <= request.most_lines, _stops(points, stop_of)
    if shared_stops := _stops_in_one_phrase(points, stops, names):
        stops = {}
    ranks = {it: rank for rank, it in enumerate(dict.fromkeys(point.series for point in points))}
    lines: dict[object, Line] = {}
    found = []
    for point, place in sorted(
        zip(points, places, strict=True), key=lambda it: (ranks[it[0].series], it[0].group.n)
    ):
        in_label, in_panel = (place, {}) if is_merged else ({}, place)
        key = point.series, grid_name(point.like, point.hidden), *in_label.values()
        lines.setdefault(key, Line(point, stops.get(point.series, {}) | in_label))
        found.append((point, key, ", ".join(in_panel.values())))
    notes: list[Note] = []
    labels, shared, named = _labels(list(lines.values()), names, notes)
    label_of = dict(zip(lines, labels, strict=True))
    order = {label: rank for rank, label in enumerate(labels)}
    placed = sorted(
        (Placed(point, label_of[key], panel) for point, key, panel in found),
        key=lambda it: (
            order[it.label], natural_order(it.point.problem), it.point.group.n, it.point.values
        ),
    )  # fmt: skip
    looks, legend = looks_of(list(lines.values()), labels, names)
    shared = "; ".join(filter(None, (shared, shared_stops)))
    return Arrangement(
        placed, looks, legend, subject, shared, _algorithms(points, names), named, notes
    )


def problem_names(points: list[Point], names: Names) -> dict[str, str]:
    """Each problem's title, or its spec where two titles are the same."""
    titles = {it.problem: names.problem(it.like, it.hidden) for it in points}
    return titles if len(set(titles.values())) == len(titles) else {it: it for it in titles}


def _algorithms(points: list[Point], names: Names) -> list[str]:
    def title(point: Point) -> str:
        texts = expressions_of(point.like.scenario.specs)
        formulas = [it for it in point.like.parameters if not is_constant(texts[it])]
        return names.facets(point, formulas)["optimizer"]

    titles = list(dict.fromkeys(map(title, {it.series: it for it in points}.values())))
    if len(titles) > _MOST_ALGORITHMS:
        return algorithms_of([point.group for point in points], names)
    return titles if len(titles) > 1 else []


def algorithms_of(groups: list[Group], names: Names) -> list[str]:
    """The names of these groups' algorithms, each with the values of its parameters."""
    foreign = dict.fromkeys(it.key.name for it in groups if not it.key.ours)
    return [*names.families((it for it in groups if it.key.ours), "optimizer"), *foreign]


def _order(point: Point) -> tuple[object, ...]:
    """Series are sorted by their largest size: the plainest first, then by their parameters."""
    group, key = point.like, point.series
    parts = key.parts if key.ours else ()
    kinds = [(part.name not in PLAINEST, part.name) for part in parts]
    words = [
        it
        for part in parts
        for k, it in part.arguments
        if f"{part.kind}_{k}" not in group.parameters
    ]
    values = [value for name, value in group.parameters.items() if name not in point.hidden]
    reevaluates = group.scenario.specs.get("reevaluation") != "never"
    name = re.sub(r"\d+", lambda digits: digits[0].zfill(9), key.name)
    return (
        point.is_baseline,
        group.grid or math.inf,
        -group.n,
        reevaluates,
        name,
        kinds,
        words,
        values,
        natural_order(str(key)),
    )


def series_order(points: Iterable[Point]) -> list[Key]:
    return list(dict.fromkeys(point.series for point in sorted(points, key=_order)))


def _stops(points: list[Point], stop_of: Callable[[Group], str] | None) -> dict[Key, Facets]:
    """Each series' stop rule, where they differ."""
    telling = set(with_telling_rules([point.group for point in points]))
    if stop_of is None or len(set(map(stop_of, telling))) < 2:
        return {}
    rules: dict[Key, dict[str, None]] = {}
    for point in points:
        if point.group in telling:
            rules.setdefault(point.series, {})[until(stop_of(point.group), point.group)] = None
    return {series: {"stop": " or ".join(own)} for series, own in rules.items()}


def _stops_in_one_phrase(points: list[Point], stops: dict[Key, Facets], names: Names) -> str:
    """Where each noise or each named grid has one stop rule, the legend need not repeat it."""

    def noise(point: Point) -> str:
        return names.of_kind(point.like, "noise")["noise"] if point.series.ours else ""

    ruled = [point for point in points if point.series in stops]
    for owner_of in (noise, lambda point: grid_name(point.like, point.hidden)):
        rules = dict.fromkeys((owner_of(it), stops[it.series]["stop"]) for it in ruled)
        owners = {owner for owner, _ in rules}
        if all(owners) and len(owners) == len(rules):
            return "; ".join(f"{owner} {rule}" for owner, rule in rules)
    return ""


def _labels(lines: list[Line], names: Names, notes: list[Note]) -> tuple[list[str], str, set[str]]:
    """Each line's label, what all lines share, and the labels that are the user's own."""
    facets = [names.facets(line.point) | line.more for line in lines]
    labels, shared = short_names(facets, names.renamed)
    if not all(labels):
        labels, _ = short_names(facets, {*names.renamed, "optimizer"})
    by_grid = _named_labels(lines, names, lambda line: line.point.like.grid)
    by_name = _named_labels(lines, names, lambda line: None)
    for label, count in Counter(by_grid.values()).items():
        if count > 1:
            text = f"Several grids are named {label!r}, so what sets them apart is added to it."
            notes.append(Note("one name", text))
    labels = [by_name.get(at, label) for at, label in enumerate(labels)]
    # Rounding, or a plugin's title, may hide the difference.
    if len(set(labels)) < len(labels) and not names.renamed:
        for label in {by_name[at] for at in by_name if labels.count(by_name[at]) > 1}:
            text = f"Several series would be called {label!r}, so all are shown by their specs."
            notes.append(Note("one name", text))
        labels = [", ".join([str(it.point.series), *it.more.values()]) for it in lines]
        by_name = {}
    given = [
        names.given(label, *([] if it.more.keys() - {"stop"} else [str(it.point.series)]))
        for it, label in zip(lines, labels, strict=True)
    ]
    own = [theirs or ours for theirs, ours in zip(given, labels, strict=True)]
    if len(set(own)) < len(own):
        raise NoisyIOHError("labels gives two series the same name")
    named = {it for at, it in enumerate(own) if given[at] or at in by_name or names.renamed}
    return own, shared, named


def _named_labels(
    lines: list[Line], names: Names, among: Callable[[Line], object]
) -> dict[int, str]:
    """By the line's place: its grid's name, and what else varies `among` the lines of that name."""
    families: dict[object, dict[int, Line]] = defaultdict(dict)
    for at, line in enumerate(lines):
        if title := line.point.series.title:
            families[title, among(line)][at] = line
    labels = {}
    for family in families.values():
        details, _ = short_names([names.details(it.point) | it.more for it in family.values()])
        for (at, line), detail in zip(family.items(), details, strict=True):
            name = grid_name(line.point.like, line.point.hidden)
            labels[at] = f"{name}, {detail}" if detail else name
    return labels
