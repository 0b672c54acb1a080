"""Which parameters vary among a report's groups, and which groups form a series along them."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ...core.errors import NoisyIOHError
from ...logfiles.keys import BUDGETS, Key, with_remarks
from ...plugins.registry import description_of
from ...specs.expressions import links_in
from .groups import Group


class Point(NamedTuple):
    """A group's place in a figure that is drawn `along` some expressions in parameters."""

    group: Group
    like: Group  # the one that names its series: itself, unless it joins a sweep without noise
    problem: str
    series: Key
    along: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()  # the parameters that vary within its series
    values: tuple[float, ...] = ()  # none for a baseline

    @property
    def is_baseline(self) -> bool:
        return len(self.values) < len(self.along)

    @property
    def position(self) -> tuple[object, ...]:
        return self.series, self.problem, self.group.n, self.values

    def hiding(self, hidden: tuple[str, ...]) -> "Point":
        """This point in the series in which these parameters vary."""
        problem, series = without(self.like, hidden)
        series = series._replace(budgets=self.series.budgets)
        return self._replace(problem=problem, series=series, hidden=hidden)


class Sweep(NamedTuple):
    parameters: tuple[str, ...]  # one or two
    problem: str  # with a swept parameter of its own blanked
    groups: list[Group]


def with_followers(group: Group, parameters: Collection[str]) -> list[str]:
    """These parameters, and the problem's that are linked to them, whose values its name has."""
    found = [it for it in parameters if it in group.parameters]
    if group.scenario.problem_source and found:
        links = group.scenario.links
        for _ in links:  # a link may follow a link
            found += [it for it in links if it not in found and set(links[it]) & set(found)]
    return [it for it in found if it in parameters or it.startswith("problem_")]


def with_sources(group: Group, parameters: Sequence[str]) -> tuple[str, ...]:
    """These parameters, and those that they are linked to."""
    found, links = list(parameters), group.scenario.links if parameters else {}
    for name in found:  # the list grows, as a source may be linked itself
        found += [it for it in links.get(name, ()) if it not in found]
    return tuple(found)


def without(group: Group, parameters: Collection[str]) -> tuple[str, Key]:
    """The group's problem and setting, with these parameters' values blanked."""
    blanked = with_followers(group, parameters)
    problem = group.scenario.problem_part.changed(blanked) if blanked else group.problem
    return str(problem), group.key.family(blanked)


@cache
def parameters_in(along: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for axis in along for name in links_in(axis) or [axis]))


def has_all(group: Group, along: tuple[str, ...]) -> bool:
    """Whether the group has each parameter that these axes name."""
    return all(name in group.parameters for name in parameters_in(along))


def _located(groups: list[Group], along: tuple[str, ...]) -> list[Point]:
    """The groups that have these parameters, and those without noise, which join a noise at 0.

    A linked parameter moves with its sources, so they are no series of their own.
    """
    points = []
    for group in groups:
        if has_all(group, along):
            hidden = with_sources(group, parameters_in(along))
            values = tuple(map(group.value_of, along))
            points.append(Point(group, group, *without(group, hidden), along, hidden, values))
    noiseless = [group for group in groups if group.is_noiseless and not has_all(group, along)]
    return points + (_at_zero(noiseless, points) if noiseless else [])


def place(groups: list[Group], along: tuple[str, ...] = ()) -> list[Point]:
    """Groups that differ only in n, or in these parameters, form a series.

    A group that lacks the one parameter is a baseline, unless it belongs to a sweep of another
    parameter of the same kind. No two groups share a point: what sets them apart names the series.
    """
    points, parameters = _located(groups, along), parameters_in(along)
    if len(along) == 1:
        placed, panels = {it.group for it in points}, {(it.problem, it.group.n) for it in points}
        lacking = [it for it in groups if it not in placed and (it.problem, it.n) in panels]
        points += [
            Point(group, group, *without(group, ()), along)
            for group in _outside_sweeps(lacking, parameters[0].partition("_")[0])
        ]
    twice = {it.series for it in points if not set(BUDGETS).isdisjoint(it.group.key.remarks)}
    points = [
        it._replace(series=it.series._replace(budgets=it.group.key.budgets))
        if it.series in twice
        else it
        for it in points
    ]
    for hidden in (parameters, parameters[: len(along)]):
        counts = Counter(it.position for it in points)
        crowded = {it.series for it in points if counts[it.position] > 1}
        points = [it.hiding(hidden) if it.series in crowded else it for it in points]
    counts = Counter(it.position for it in points)
    points = [
        it._replace(like=it.group).hiding(()) if counts[it.position] > 1 else it for it in points
    ]
    named = with_remarks(it.series for it in points)
    return list({it.position: it._replace(series=named[it.series]) for it in points}.values())


def can_vanish(group: Group) -> bool:
    """Whether the group's noise is known to be no noise where one of its parameters is 0."""
    noise = group.key.part("noise")
    return noise is not None and description_of("noise", noise.name).vanishes_at_zero


def _at_zero(noiseless: list[Group], points: list[Point]) -> list[Point]:
    """Each of these groups, in each series that differs from it only by a noise that can vanish."""

    def rest(group: Group, hidden: tuple[str, ...]) -> object:
        problem, key = without(group, hidden)
        parts = tuple(part for part in key.parts if part.kind != "noise")
        stop = "parent" if key.stop == "confirmed" else key.stop  # one rule, without noise
        return problem, group.n, key._replace(parts=parts, stop=stop)

    hosts: dict[object, dict[Key, Point]] = defaultdict(dict)
    for point in points:
        if can_vanish(point.group) and sum(name.startswith("noise_") for name in point.hidden) == 1:
            hosts[point.hidden, rest(point.group, point.hidden)].setdefault(point.series, point)
    joined = []
    for hidden, group in itertools.product(dict.fromkeys(it.hidden for it in points), noiseless):
        for host in hosts.get((hidden, rest(group, hidden)), {}).values():
            with suppress(NoisyIOHError):  # an axis such as 1/q has no place for 0
                values = tuple(group.value_of(it, dict.fromkeys(hidden, 0.0)) for it in host.along)
                joined.append(host._replace(group=group, values=values))
    taken = {point.position for point in points}
    return [point for point in joined if point.position not in taken]


def _outside_sweeps(groups: list[Group], kind: str) -> list[Group]:
    def family(group: Group) -> object:
        return without(group, [it for it in group.parameters if it.startswith(f"{kind}_")]), group.n

    members = {(family(group), group.key.family()) for group in groups}
    sizes = Counter(own for own, _ in members)
    return [group for group in groups if sizes[family(group)] == 1]


def noise_rate(group: Group) -> str | None:
    """The noise's first numeric parameter."""
    rates = (name for name in group.parameters if name.startswith("noise_"))
    return next(rates, None) if group.key.ours else None


def varied_sweeps(groups: list[Group], parameters: tuple[str, ...]) -> list[Sweep]:
    """For each problem on which all these parameters vary, the groups that have them."""
    by_problem: dict[str, list[Group]] = defaultdict(list)
    for group in groups:
        if has_all(group, parameters):
            problem, _ = without(group, with_sources(group, parameters_in(parameters)))
            by_problem[problem].append(group)
    return [
        Sweep(parameters, problem, members)
        for problem, members in by_problem.items()
        if all(steps_of(members, name) > 1 for name in parameters_in(parameters))
    ]


def steps_of(groups: list[Group], parameter: str) -> int:
    """The most values that the parameter takes while all else stays. A linked one has none."""
    values: dict[object, set[float]] = defaultdict(set)
    for group in groups:
        if parameter in group.parameters and parameter not in group.scenario.links:
            values[without(group, [parameter]), group.n].add(group.parameters[parameter])
    return max(map(len, values.values()), default=0)


def swept(groups: list[Group]) -> dict[str, int]:
    """The parameters that vary, with their steps. The longest sweep comes first, then a noise's."""
    names = dict.fromkeys(name for group in groups for name in group.parameters)
    steps = {name: count for name in names if (count := steps_of(groups, name)) > 1}
    return dict(sorted(steps.items(), key=lambda it: (-it[1], not it[0].startswith("noise_"))))


def find_sweeps(groups: list[Group]) -> list[Sweep]:
    """Each parameter that varies on a problem, and each two that vary together."""

    names = dict.fromkeys(name for group in groups for name in group.parameters)
    singles = [sweep for name in names for sweep in varied_sweeps(groups, (name,))]
    # The noise makes the natural x axis.
    varying = sorted(
        dict.fromkeys(s.parameters[0] for s in singles),
        key=lambda name: not name.startswith("noise_"),
    )
    pairs = itertools.combinations(varying, 2)
    return singles + [sweep for pair in pairs for sweep in varied_sweeps(groups, pair)]
