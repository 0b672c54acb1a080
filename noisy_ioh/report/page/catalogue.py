"""The figures that a written report holds, and their file names, which people's papers include."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...logfiles.format import safe_name
from ..numbers.chart import MOST_PANELS, MOST_SERIES, Request
from ..numbers.estimates import largest_sizes
from ..numbers.groups import Group
from ..numbers.legend import series_order
from ..numbers.progress import tracked_names
from ..numbers.sweeps import Spot, Sweep, noise_rate, place, without

_MOST_PARTS = 3


class Planned(NamedTuple):
    file: str
    request: Request
    spots: list[Spot]  # of the settings that have the figure's parameters
    beside: list[Group]  # those that may join as baselines, or as no noise

    @property
    def groups(self) -> list[Group]:
        return [*(spot.group for spot in self.spots), *self.beside]


class Shelf(NamedTuple):
    """The figures of one problem, or of all."""

    problem: str | None
    figures: list[Planned]
    is_complete: bool


def _spots(groups: list[Group], along: tuple[str, ...] = ()) -> list[Spot]:
    return place([it for it in groups if it.parameters.keys() >= set(along)], along)


def _count(spots: list[Spot]) -> int:
    return len({spot.series for spot in spots})


def _in_parts(whole: Planned) -> Iterator[Planned | None]:
    """Each with no more series than a reader can tell apart. None stands for one left out."""
    series = series_order(whole.spots)
    parts = -(-len(series) // MOST_SERIES)
    if parts == 1 or parts > _MOST_PARTS:
        yield whole if parts == 1 else None
        return
    for number, places in enumerate(np.array_split(np.arange(len(series)), parts), 1):
        chosen = {series[at] for at in places}
        spots = [spot for spot in whole.spots if spot.series in chosen]
        if _can_draw(whole.request.name, [spot.group for spot in spots]):
            yield whole._replace(file=f"{whole.file}-part-{number}", spots=spots)


def _can_draw(name: str, groups: list[Group]) -> bool:
    if name == "held-over-time":
        return any(all(run.checkpoints for run in group.runs) for group in groups)
    if name == "held":
        return any(group.final_true for group in groups)
    return name != "tracked" or bool(tracked_names(groups))


def _of_problem(groups: list[Group], is_swept: bool) -> Iterator[Planned | None]:
    spots, has_sizes = _spots(groups), len({group.n for group in groups}) > 1
    by_size = ["runtime", "fitness"]
    if groups[0].in_iterations:  # otherwise `runtime` is in evaluations
        by_size.insert(1, "evaluations")
    if any(group.runs_to_budget for group in groups):
        by_size.insert(0, "held")
    # At a single size, the figures by parameter say it better than a crowd of settings would.
    if has_sizes or not is_swept or _count(spots) <= MOST_SERIES:
        for name in filter(lambda name: _can_draw(name, groups), by_size):
            yield from _in_parts(
                Planned(name, Request(name, x=None if has_sizes else "n"), spots, [])
            )
    rated = [spot for it in groups if (rate := noise_rate(it)) for spot in place([it], [rate])]
    is_crowd = len({it.group.series for it in rated}) == _count(rated) > MOST_SERIES
    if rated and not (is_swept and is_crowd):
        beside = [group for group in groups if not noise_rate(group)]
        yield from _in_parts(Planned("success", Request("success"), rated, beside))
    for name in ("ecdf", "fixed-target", "fixed-budget", "held-over-time", "tracked"):
        if _can_draw(name, groups):
            yield from _in_parts(Planned(name, Request(name), spots, []))


def _of_sweep(sweep: Sweep, groups: list[Group]) -> Iterator[Planned | None]:
    names, along = ["runtime", "success", "fitness"], sweep.parameters
    if any(group.runs_to_budget and group.final_true for group in sweep.groups):
        names.insert(0, "held")
    beside = [
        group
        for group in groups
        if not group.parameters.keys() >= set(along) and without(group, along)[0] == sweep.problem
    ]
    spots = _spots(sweep.groups, along)
    for name in names:
        request = Request(name, x=along[0], y=along[1] if along[1:] else None)
        whole = Planned(f"{name}-by-{'-and-'.join(along)}", request, spots, beside)
        if len(along) == 1:
            yield from _in_parts(whole)
        else:
            yield whole if len({(it.series, it.group.n) for it in spots}) <= MOST_PANELS else None
    is_noise = len(along) == 1 and along[0].startswith("noise_")
    if is_noise and len({group.n for group in sweep.groups}) > 1 and _count(spots) <= MOST_SERIES:
        yield Planned(f"tolerance-by-{along[0]}", Request("tolerance", x=along[0]), spots, beside)


def common_settings(groups: list[Group]) -> list[Group]:
    """Each problem at its largest size; of a crowd, only the settings that all problems share."""
    groups = largest_sizes(groups)
    counts, problems = Counter(it.series for it in groups), len({it.problem for it in groups})
    common = [group for group in groups if counts[group.series] == problems]
    return common if len(counts) > MOST_SERIES and common else groups


def shelves(groups: list[Group], sweeps: list[Sweep]) -> list[Shelf]:
    problems = list(dict.fromkeys(group.problem for group in groups))
    titles = list(dict.fromkeys([*problems, *(sweep.problem for sweep in sweeps)]))
    swept = {id(group) for sweep in sweeps for group in sweep.groups}

    def shelf(problem: str | None, prefix: str, planned: Iterable[Planned | None]) -> Shelf:
        planned = list(planned)
        kept = _without_repeats(filter(None, planned))
        return Shelf(problem, [it._replace(file=prefix + it.file) for it in kept], all(planned))

    found = []
    if len(problems) > 1:
        whole = Planned("problems", Request("problems"), _spots(common_settings(groups)), [])
        found.append(shelf(None, "", _in_parts(whole)))
    for number, title in enumerate(titles, 1):
        own = [it for sweep in sweeps if sweep.problem == title for it in _of_sweep(sweep, groups)]
        if members := [group for group in groups if group.problem == title]:
            own += _of_problem(members, any(id(group) in swept for group in members))
        found.append(shelf(title, f"{number}-{safe_name(title)}-" * (len(titles) > 1), own))
    return found


def _without_repeats(figures: Iterable[Planned]) -> list[Planned]:
    """`success` is against the noise's rate anyway, and keeps that plain name."""

    def content(it: Planned) -> object:
        return it.request.name, *sorted((id(spot.group), *spot.along) for spot in it.spots)

    return list({content(it): it for it in figures}.values())
