"""Each figure's table by name, and the runs that a request selects."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

from ...core.errors import NoisyIOHError, unknown
from ...core.validation import choice
from . import captions, estimates, progress, tolerance, wins
from .chart import Chart, Request
from .groups import UNITS, Group
from .measures import MEASURES
from .names import Names, listed
from .predictions import Predictions
from .sweeps import has_all, steps_of, sweeps_of, without

Builder = Callable[[Request, list[Group], Predictions, Names], Chart]


class Kind(NamedTuple):
    """A kind of figure."""

    build: Builder
    options: str  # those that it takes, beside the ones that all take
    lack: str = "as they have no value here"  # why it leaves a setting out


_KINDS = {
    "fitness": Kind(estimates.against, "x y statistic per"),
    "held": Kind(estimates.against, "x y statistic per", "as they record no held solution"),
    "runtime": Kind(estimates.against, "x y statistic per unit"),
    "evaluations": Kind(estimates.against, "x y statistic per"),
    "success": Kind(estimates.against, "x y"),
    "tolerance": Kind(tolerance.tolerance, "x per level"),
    "wins": Kind(wins.wins, "x unit", wins.NO_RIVAL),
    "fixed-target": Kind(progress.fixed_target, ""),
    "fixed-budget": Kind(progress.fixed_budget, "statistic"),
    "held-over-time": Kind(progress.held_over_time, "statistic", "as they have no checkpoints"),
    "tracked": Kind(progress.tracked, "y statistic", "as they do not track this"),
    "ecdf": Kind(progress.ecdf, "unit"),
    "problems": Kind(
        estimates.overview, "", "as they were not run on each problem at its largest size"
    ),
}
NAMES = tuple(_KINDS)


def chart_of(
    request: Request, groups: list[Group], predict: Predictions, others: Sequence[Group] = ()
) -> Chart:
    """The chart of these groups. It names those that it leaves out, and the `others` too."""
    names, kind = Names(request.labels), _KINDS[request.name]
    chart = kind.build(request, groups, predict, names)
    shown = set(chart.shown)
    if request.name == "problems":  # its caption says that it has the largest sizes alone
        drawn = {(group.problem, group.key.family()) for group in shown}
        shown |= {group for group in groups if (group.problem, group.key.family()) in drawn}
    along = list(chart.points["parameter"].unique()) if "parameter" in chart.points else []
    along += [request.y] if request.y and along else []
    reasons: dict[str, list[Group]] = defaultdict(list)
    for group in (it for it in (*groups, *others) if it not in shown):
        lacking = [names.parameter(it, groups)[1] for it in along if it not in group.parameters]
        if lacking and not (request.x is None and len(lacking) < len(along)):
            reasons[f"as they have no {listed(lacking, 'or')}"].append(group)
        else:
            is_constant = along and group in others
            reasons["as nothing varies along the axis there" if is_constant else kind.lack].append(
                group
            )
    for why, missing in reasons.items():
        text = captions.left_out(missing, chart.shown, why, names)
        chart.caption.setting.append(text)
        chart.notes.append(captions.left_out_note(text, missing))
    names.check_all_used()
    return chart


def answer(request: Request, groups: list[Group], predict: Predictions) -> Chart:
    """The chart of the groups that a user's request selects."""
    request = _checked(request)
    is_swept = request.name in (*MEASURES, "tolerance") and request.x not in ("n", "problem")
    along = tuple(filter(None, (request.x, request.y))) if is_swept else ()
    known = dict.fromkeys(column for group in groups for column in group.parameters)
    for stray in set(along) - known.keys():
        raise NoisyIOHError(unknown("parameter", stray, ["n", "problem", *known]))
    chosen = selected(groups, request.problem, request.n, request.only, along)
    others: list[Group] = []
    if request.problem is None:
        chosen, others = _where_varied(chosen, along)
        takes_all = request.x or request.name in ("problems", "tolerance")
        if len(problems := dict.fromkeys(it.problem for it in chosen)) > 1 and not takes_all:
            raise NoisyIOHError(f"choose a problem: {', '.join(problems)}")
    return chart_of(request, chosen, predict, others)


def _where_varied(groups: list[Group], along: tuple[str, ...]) -> tuple[list[Group], list[Group]]:
    """The groups on the problems on which the parameters vary, if there are any; and the rest."""
    sweeps = [
        it for it in sweeps_of(groups, along) if all(steps_of(it.groups, x) > 1 for x in along)
    ]
    varied = {group.problem for sweep in sweeps for group in sweep.groups}
    others = [group for group in groups if varied and group.problem not in varied]
    return [group for group in groups if not varied or group.problem in varied], others


def _checked(request: Request) -> Request:
    name = choice("figure", str(request.name).replace("_", "-"), NAMES)
    request = replace(request, name=name)
    if name == "evaluations" and request.unit == name:
        request = replace(request, unit=None)
    for option in ("x", "y", "statistic", "unit", "per", "level"):
        takers = [it for it, kind in _KINDS.items() if option in kind.options.split()]
        if getattr(request, option) is not None and name not in takers:
            raise NoisyIOHError(f"{option} applies to {listed(takers)}, not to {name}")
    if request.y and name != "tracked" and request.x in (None, "n", "problem", request.y):
        raise NoisyIOHError("a heat map needs two parameters, as x and y")
    if request.statistic is not None:
        request = replace(
            request, statistic=choice("statistic", request.statistic, ("mean", "median"))
        )
    if request.unit is not None:
        request = replace(request, unit=choice("unit", request.unit, UNITS))
    if request.level is not None:
        check_share("level", request.level)
    return request


def check_share(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise NoisyIOHError(f"{name} must lie between 0 and 1, but is {value!r}")


def as_list(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def selected(
    groups: list[Group],
    problem: str | Sequence[str] | None,
    n: int | None,
    only: str | Sequence[str],
    along: tuple[str, ...] = (),
) -> list[Group]:
    """The groups that these options keep. Some of them must have the parameters `along`."""
    groups = [g for g in groups if n in (None, g.n) and all(t in g.series for t in as_list(only))]
    if groups and problem is not None:
        chosen = {it for name in as_list(problem or "") for it in _on(str(name), groups, along)}
        groups = [group for group in groups if group in chosen]
    if not any(has_all(group, along) for group in groups):
        wishes = {"problem": problem, "n": n, "only": only, "the parameters": list(along)}
        asked = ", ".join(f"{name} {value!r}" for name, value in wishes.items() if value)
        raise NoisyIOHError(f"the logs hold no runs with {asked}")
    return groups


def _on(problem: str, groups: list[Group], along: tuple[str, ...]) -> list[Group]:
    """The name "jump" will do for "jump(k=3)", and so will that with k blanked, if k is `along`."""
    exact = [it for it in groups if problem in (it.problem, without(it, along)[0])]
    alike = [
        it
        for it in groups
        if problem.lower() in (it.problem.lower(), it.scenario.problem_part.name.lower())
    ]
    if not (exact or alike):
        raise NoisyIOHError(unknown("problem", problem, dict.fromkeys(it.problem for it in groups)))
    return exact or alike
