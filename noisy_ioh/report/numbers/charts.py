"""Each figure's table by name, and the runs that a request selects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

from ...core.errors import NoisyIOHError, unknown
from ...core.validation import choice
from . import estimates, progress, tolerance, wins
from .chart import Chart, Request
from .groups import Group
from .measures import MEASURES
from .names import Names, listed
from .predictions import Predictions
from .sweeps import steps_of, sweeps_of, without

Builder = Callable[[Request, list[Group], Predictions, Names], Chart]
# With the options that each one takes.
_BUILDERS: dict[str, tuple[Builder, str]] = {
    "fitness": (estimates.against, "x y statistic per"),
    "held": (estimates.against, "x y statistic per"),
    "runtime": (estimates.against, "x y statistic per unit"),
    "evaluations": (estimates.against, "x y statistic per"),
    "success": (estimates.against, "x y"),
    "tolerance": (tolerance.tolerance, "x per level"),
    "wins": (wins.wins, "x unit"),
    "fixed-target": (progress.fixed_target, ""),
    "fixed-budget": (progress.fixed_budget, "statistic"),
    "held-over-time": (progress.held_over_time, "statistic"),
    "tracked": (progress.tracked, "y statistic"),
    "ecdf": (progress.ecdf, "unit"),
    "problems": (estimates.overview, ""),
}
NAMES = tuple(_BUILDERS)
UNITS = ("evaluations", "iterations")


def chart_of(request: Request, groups: list[Group], predict: Predictions) -> Chart:
    """Of exactly these groups."""
    names = Names(request.labels)
    chart = _BUILDERS[request.name][0](request, groups, predict, names)
    names.check_all_used()
    return chart


def answer(request: Request, groups: list[Group], predict: Predictions) -> Chart:
    """Of the groups that a user's request selects."""
    request = _checked(request)
    is_swept = request.name in (*MEASURES, "tolerance") and request.x not in ("n", "problem")
    along = tuple(filter(None, (request.x, request.y))) if is_swept else ()
    known = dict.fromkeys(column for group in groups for column in group.parameters)
    for stray in set(along) - known.keys():
        raise NoisyIOHError(unknown("parameter", stray, ["n", "problem", *known]))
    groups = selected(groups, request.problem, request.n, request.only, along)
    takes_all = request.x or request.name in ("problems", "tolerance")
    if request.problem is None and not takes_all and len({it.problem for it in groups}) > 1:
        raise NoisyIOHError(
            f"choose a problem: {', '.join(dict.fromkeys(it.problem for it in groups))}"
        )
    return chart_of(request, groups, predict)


def _checked(request: Request) -> Request:
    name = choice("figure", str(request.name).replace("_", "-"), NAMES)
    request = replace(request, name=name)
    if name == "evaluations" and request.unit == name:
        request = replace(request, unit=None)
    for option in ("x", "y", "statistic", "unit", "per", "level"):
        takers = [it for it, (_, options) in _BUILDERS.items() if option in options.split()]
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
    """Where no problem is named: those on which the parameters vary, or else all that have them."""
    groups = [g for g in groups if n in (None, g.n) and all(t in g.series for t in as_list(only))]
    sweeps = {sweep.problem: sweep.groups for sweep in sweeps_of(groups, along)}
    if not sweeps:
        wishes = {"n": n, "only": only, "the parameters": list(along)}
        asked = ", ".join(f"{name} {value!r}" for name, value in wishes.items() if value)
        raise NoisyIOHError(f"the logs hold no runs with {asked}")
    if problem is None:
        varied = [it for it, own in sweeps.items() if all(steps_of(own, x) > 1 for x in along)]
        chosen = set(varied or sweeps)
    else:
        chosen = set()
        for name in map(str, as_list(problem)) if problem else [""]:
            # "jump" will do for "jump(k=3)", and for "jump(k=...)" where k is on an axis.
            alike = {name} & sweeps.keys() or {
                it for it in sweeps if name.lower() in (it.lower(), it.lower().partition("(")[0])
            }
            if not alike:
                raise NoisyIOHError(unknown("problem", name, sweeps))
            chosen |= alike
    return [group for group in groups if without(group, along)[0] in chosen]
