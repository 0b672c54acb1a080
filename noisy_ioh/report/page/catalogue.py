"""The figures that a written report holds, and their file names, which people's papers include."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...logfiles.format import safe_name
from ..numbers.chart import MOST_PANELS, MOST_SERIES
from ..numbers.estimates import largest_sizes
from ..numbers.groups import Group
from ..numbers.legend import series_order
from ..numbers.progress import tracked_names
from ..numbers.sweeps import Point, Sweep, find_sweeps, has_all, noise_rate, place, without
from ..options import Request

_MOST_PARTS = 3


class Planned(NamedTuple):
    file: str
    request: Request
    points: list[Point]  # of the settings that have the figure's parameters
    beside: list[Group]  # those that may join as baselines, or as no noise
    part: int = 0  # from 1, where a figure is split

    @property
    def groups(self) -> list[Group]:
        return list(dict.fromkeys([*(point.group for point in self.points), *self.beside]))


class Section(NamedTuple):
    """A section holds the figures of one problem, or of all."""

    problem: str | None
    figures: list[Planned]
    is_complete: bool


def _points(groups: list[Group], along: tuple[str, ...] = ()) -> list[Point]:
    return place([it for it in groups if has_all(it, along)], along)


def _count(points: list[Point]) -> int:
    return len({point.series for point in points})


def _in_parts(whole: Planned) -> Iterator[Planned | None]:
    """Split a figure with more series than a reader can tell apart. None means it is left out."""
    series = series_order(whole.points)
    parts = -(-len(series) // MOST_SERIES)
    if parts == 1 or parts > _MOST_PARTS:
        yield whole if parts == 1 else None
        return
    for number, places in enumerate(np.array_split(np.arange(len(series)), parts), 1):
        chosen = {series[at] for at in places}
        points = [point for point in whole.points if point.series in chosen]
        if can_draw(whole.request.name, [point.group for point in points]):
            yield whole._replace(file=f"{whole.file}-part-{number}", points=points, part=number)


def can_draw(name: str, groups: list[Group]) -> bool:
    if name == "held-over-time":
        return any(all(run.checkpoints for run in group.runs) for group in groups)
    if name == "held":
        return any(group.final_true for group in groups)
    return name != "tracked" or bool(tracked_names(groups))


def _of_problem(groups: list[Group], is_swept: bool) -> Iterator[Planned | None]:
    points, has_sizes = _points(groups), len({group.n for group in groups}) > 1
    by_size = ["runtime", "fitness"]
    if groups[0].in_iterations:  # otherwise `runtime` is in evaluations
        by_size.insert(1, "evaluations")
    if any(group.runs_to_budget for group in groups):
        by_size.insert(0, "held")
    # At a single size, the figures by parameter say it better than many settings would.
    if has_sizes or not is_swept or _count(points) <= MOST_SERIES:
        for name in filter(lambda name: can_draw(name, groups), by_size):
            request = Request(name, x=None if has_sizes else "n")
            yield from _in_parts(Planned(name, request, points, []))
    rated = [point for it in groups if (rate := noise_rate(it)) for point in place([it], (rate,))]
    are_too_many = len({it.group.series for it in rated}) == _count(rated) > MOST_SERIES
    if rated and not (is_swept and are_too_many):
        beside = [group for group in groups if not noise_rate(group)]
        yield from _in_parts(Planned("success", Request("success"), rated, beside))
    for name in ("ecdf", "fixed-target", "fixed-budget", "held-over-time", "tracked"):
        if can_draw(name, groups):
            yield from _in_parts(Planned(name, Request(name), points, []))


def _of_sweep(sweep: Sweep, groups: list[Group]) -> Iterator[Planned | None]:
    names, along = ["runtime", "success", "fitness"], sweep.parameters
    if any(group.runs_to_budget and group.final_true for group in sweep.groups):
        names.insert(0, "held")
    others = (group for group in groups if not has_all(group, along))
    beside = [group for group in others if without(group, along)[0] == sweep.problem]
    points = _points(sweep.groups, along)
    for name in names:
        request = Request(name, x=along[0], y=along[1] if along[1:] else None)
        whole = Planned(f"{name}-by-{'-and-'.join(along)}", request, points, beside)
        if len(along) == 1:
            yield from _in_parts(whole)
        else:
            yield whole if len({(it.series, it.group.n) for it in points}) <= MOST_PANELS else None
    is_noise = len(along) == 1 and along[0].startswith("noise_")
    if is_noise and len({group.n for group in sweep.groups}) > 1 and _count(points) <= MOST_SERIES:
        yield Planned(f"tolerance-by-{along[0]}", Request("tolerance", x=along[0]), points, beside)


def common_settings(groups: list[Group]) -> list[Group]:
    """Keep each problem's largest size. Of many settings, keep those that all problems share."""
    groups = largest_sizes(groups)
    counts, problems = Counter(it.series for it in groups), len({it.problem for it in groups})
    common = [group for group in groups if counts[group.series] == problems]
    return common if len(counts) > MOST_SERIES and common else groups


def sections(groups: list[Group]) -> list[Section]:
    """Plan the written figures, with a section for each problem and one for all."""
    sweeps, problems = find_sweeps(groups), list(dict.fromkeys(it.problem for it in groups))
    titles = list(dict.fromkeys([*problems, *(sweep.problem for sweep in sweeps)]))
    swept = {group for sweep in sweeps for group in sweep.groups}

    def section(problem: str | None, prefix: str, planned: Iterable[Planned | None]) -> Section:
        planned = list(planned)
        kept = _without_repeats(filter(None, planned))
        return Section(problem, [it._replace(file=prefix + it.file) for it in kept], all(planned))

    found = []
    if len(problems) > 1:
        whole = Planned("problems", Request("problems"), _points(common_settings(groups)), [])
        found.append(section(None, "", _in_parts(whole)))
    for number, title in enumerate(titles, 1):
        own = [it for sweep in sweeps if sweep.problem == title for it in _of_sweep(sweep, groups)]
        if members := [group for group in groups if group.problem == title]:
            own += _of_problem(members, not swept.isdisjoint(members))
        found.append(section(title, f"{number}-{safe_name(title)}-" if titles[1:] else "", own))
    return found


def _without_repeats(figures: Iterable[Planned]) -> list[Planned]:
    """`success` is against the noise's rate anyway, and keeps that plain name."""

    def content(it: Planned) -> object:
        return it.request.name, *sorted((id(point.group), *point.along) for point in it.points)

    return list({content(it): it for it in figures}.values())
