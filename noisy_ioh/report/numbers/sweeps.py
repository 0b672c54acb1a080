"""Which parameters vary among a report's groups, however their values were typed."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ...specs.labels import SEPARATOR
from ...specs.parameters import blanked
from .groups import Group


class Sweep(NamedTuple):
    parameters: tuple[str, ...]  # one or two
    problem: str  # with a swept parameter of its own blanked
    groups: list[Group]


def without(group: Group, parameters: Iterable[str]) -> tuple[str, str]:
    """The names of the group's problem and series, with these parameters' values blanked."""
    problem, series, specs = (
        group.problem,
        group.series.split(SEPARATOR),
        dict(group.scenario.specs),
    )
    for parameter in filter(group.parameters.__contains__, parameters):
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


def _varies(sweep: Sweep, parameter: str) -> bool:
    """Whether it takes two values while all else stays as it is."""
    first: dict[object, float] = {}
    return any(
        first.setdefault((without(group, [parameter]), group.n), group.parameters[parameter])
        != group.parameters[parameter]
        for group in sweep.groups
    )


def find_sweeps(groups: list[Group]) -> list[Sweep]:
    def found(parameters: tuple[str, ...]) -> list[Sweep]:
        candidates = sweeps_of(groups, parameters)
        return [it for it in candidates if all(_varies(it, name) for name in parameters)]

    names = dict.fromkeys(name for group in groups for name in group.parameters)
    singles = [sweep for name in names for sweep in found((name,))]
    # The noise makes the natural x axis.
    varying = sorted(
        dict.fromkeys(s.parameters[0] for s in singles),
        key=lambda name: not name.startswith("noise_"),
    )
    return singles + [sweep for pair in itertools.combinations(varying, 2) for sweep in found(pair)]
