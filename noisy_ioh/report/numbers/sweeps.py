"""Which parameters vary among a report's groups, however their values were typed."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...specs.labels import SEPARATOR
from ...specs.parameters import BLANK, blanked
from .groups import Group

# At 0, each numeric parameter of these leaves no noise.
_FADING = (
    "one-bit", "bitwise", "pq", "asymmetric", "gaussian", "cauchy", "uniform",
    "multiplicative-gaussian",
)  # fmt: skip


class Spot(NamedTuple):
    """A group's place in a figure that is drawn `along` some parameters."""

    group: Group
    like: Group  # the one that names its series: itself, unless it joins a sweep without noise
    problem: str
    series: str
    along: tuple[str, ...] = ()
    values: tuple[float, ...] = ()  # none for a baseline

    @property
    def is_baseline(self) -> bool:
        return len(self.values) < len(self.along)


class Sweep(NamedTuple):
    parameters: tuple[str, ...]  # one or two
    problem: str  # with a swept parameter of its own blanked
    groups: list[Group]


def with_followers(group: Group, parameters: Collection[str]) -> list[str]:
    """A problem's name has the values of its linked parameters, where other names keep the link."""
    found = list(parameters)
    if group.scenario.problem_source and found:
        links = group.scenario.links
        for _ in links:  # a link may follow a link
            found += [it for it in links if it not in found and set(links[it]) & set(found)]
        found = [it for it in found if it in parameters or it.startswith("problem_")]
    return found


def without(group: Group, parameters: Collection[str]) -> tuple[str, str]:
    """The names of the group's problem and series, with these parameters' values blanked."""
    problem, series, specs = (
        group.problem,
        group.series.split(SEPARATOR),
        dict(group.scenario.specs),
    )
    for parameter in filter(group.parameters.__contains__, with_followers(group, parameters)):
        kind = parameter.partition("_")[0]
        old, specs[kind] = specs[kind], blanked(specs[kind], parameter)
        if kind == "problem":
            problem = problem.replace(old, specs[kind], 1)
        else:
            series = _replaced(series, kind, old, specs[kind])
    return problem, SEPARATOR.join(series)


def _replaced(parts: list[str], kind: str, old: str, new: str) -> list[str]:
    """A mutation and a noise may have one label; the mutation comes first."""
    places = [place for place, part in enumerate(parts) if part in (old, f"{kind}: {old}")]
    chosen = places[:1] if kind == "mutation" else places[-1:]
    return [part.replace(old, new) if place in chosen else part for place, part in enumerate(parts)]


def remarks_of(group: Group) -> dict[str, str]:
    """What the reader added to a name of ours, to tell it from the same name under other rules."""
    added = group.series.removeprefix(group.scenario.algorithm).split(SEPARATOR)[1:]
    return {part.partition(": ")[0]: part.partition(": ")[2] for part in added}


def place(groups: list[Group], along: Sequence[str] = ()) -> list[Spot]:
    """Groups that differ only in n, or in these parameters, form a series.

    A group without noise joins each sweep of a noise at 0. Any other that lacks the parameter is a
    baseline, unless it belongs to a sweep of its own: q and sigma never share an axis.
    """
    spots, lacking = [], []
    for group in groups:
        if group.parameters.keys() >= set(along):
            # A linked parameter moves with its sources, so they are no series of their own.
            sources = (it for name in along for it in group.scenario.links.get(name, ()))
            hidden = tuple(dict.fromkeys([*along, *sources]))
            values = tuple(group.parameters[name] for name in hidden)
            spots.append(Spot(group, group, *without(group, hidden), hidden, values))
        else:
            lacking.append(group)
    joined = _at_zero([group for group in lacking if group.is_noiseless], spots)
    taken, panels = {id(it.group) for it in joined}, {(it.problem, it.group.n) for it in spots}
    if len(along) == 1:
        taken |= _in_other_sweeps(lacking, along[0].partition("_")[0])
        spots += [
            Spot(group, group, group.problem, group.series, tuple(along))
            for group in lacking
            if id(group) not in taken and (group.problem, group.n) in panels
        ]
    return spots + joined


def _at_zero(noiseless: list[Group], spots: list[Spot]) -> list[Spot]:
    """Each of these groups, in each series that differs from it only by a noise that can fade."""

    def rest(group: Group, along: tuple[str, ...]) -> object:
        others = [name for name in along if not name.startswith("noise_")]
        problem, series = without(group, others)
        parts = _replaced(series.split(SEPARATOR), "noise", group.scenario.specs["noise"], BLANK)
        return along, problem, group.n, *parts

    hosts: dict[object, dict[str, Spot]] = defaultdict(dict)
    for spot in spots if noiseless else ():
        is_fading = spot.group.scenario.specs.get("noise", "").partition("(")[0] in _FADING
        if is_fading and sum(name.startswith("noise_") for name in spot.along) == 1:
            hosts[rest(spot.group, spot.along)].setdefault(spot.series, spot)
    taken = {(it.series, it.problem, it.group.n, it.values) for it in spots}
    joined = [
        host._replace(group=group, values=tuple(group.parameters.get(it, 0.0) for it in along))
        for along in dict.fromkeys(spot.along for spot in spots)
        for group in noiseless
        for host in hosts.get(rest(group, along), {}).values()
    ]
    return [it for it in joined if (it.series, it.problem, it.group.n, it.values) not in taken]


def _in_other_sweeps(groups: list[Group], kind: str) -> set[int]:
    families: dict[object, list[Group]] = defaultdict(list)
    for group in groups:
        own = [name for name in group.parameters if name.startswith(f"{kind}_")]
        families[without(group, own), group.n].append(group)
    return {id(group) for family in families.values() if len(family) > 1 for group in family}


def noise_rate(group: Group) -> str | None:
    """The noise's first numeric parameter."""
    rates = (name for name in group.parameters if name.startswith("noise_"))
    return next(rates, None) if group.scenario.ours else None


def sweeps_of(groups: list[Group], parameters: tuple[str, ...]) -> list[Sweep]:
    """For each problem, the groups that have these parameters."""
    by_problem: dict[str, list[Group]] = defaultdict(list)
    for group in groups:
        if group.parameters.keys() >= set(parameters):
            by_problem[without(group, parameters)[0]].append(group)
    return [Sweep(parameters, problem, members) for problem, members in by_problem.items()]


def steps_of(groups: list[Group], parameter: str) -> int:
    """The most values that it takes while all else stays as it is. A linked one only follows."""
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
    def found(parameters: tuple[str, ...]) -> list[Sweep]:
        candidates = sweeps_of(groups, parameters)
        return [
            it for it in candidates if all(steps_of(it.groups, name) > 1 for name in parameters)
        ]

    names = dict.fromkeys(name for group in groups for name in group.parameters)
    singles = [sweep for name in names for sweep in found((name,))]
    # The noise makes the natural x axis.
    varying = sorted(
        dict.fromkeys(s.parameters[0] for s in singles),
        key=lambda name: not name.startswith("noise_"),
    )
    return singles + [sweep for pair in itertools.combinations(varying, 2) for sweep in found(pair)]
