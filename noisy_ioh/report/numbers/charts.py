"""Each figure's table by name, and the runs that a request selects."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ...core.errors import NoisyIOHError, unknown
from ...specs.expressions import links_in
from ..options import AGAINST, Request
from . import captions, estimates, progress, tolerance, wins
from .axes import apply_wishes
from .chart import Chart
from .groups import Group
from .names import Names, grid_name, listed
from .predictions import Predictions
from .sweeps import has_all, parameters_in, varied_sweeps, without

Builder = Callable[[Request, list[Group], Predictions, Names], Chart]
_BUILDERS: dict[str, Builder] = dict.fromkeys(AGAINST, estimates.against) | {
    "tolerance": tolerance.tolerance,
    "wins": wins.wins,
    "problems": estimates.overview,
    "ecdf": progress.ecdf,
    "fixed-target": progress.fixed_target,
    "fixed-budget": progress.fixed_budget,
    "held-over-time": progress.held_over_time,
    "tracked": progress.tracked,
}
# Why a figure leaves out a setting that has its parameters.
_LACKS = {
    "held": "as they record no held solution",
    "wins": wins.NO_RIVAL,
    "held-over-time": "as they have no checkpoints",
    "tracked": "as they do not track this",
    "problems": "as they were not run on each problem at its largest size",
}


def chart_of(
    request: Request, groups: list[Group], predict: Predictions, others: Sequence[Group] = ()
) -> Chart:
    """The chart of these groups. It names those that it leaves out, and the `others` too."""
    names = Names(request.labels)
    chart = _BUILDERS[request.name](request, groups, predict, names)
    _name_left_out(chart, request, groups, others, names)
    names.check_all_used()
    apply_wishes(chart, request)
    return chart


def _name_left_out(
    chart: Chart, request: Request, groups: list[Group], others: Sequence[Group], names: Names
) -> None:
    shown = set(chart.shown)
    if request.name == "problems":  # its caption says that it has the largest sizes alone
        drawn = {(group.problem, group.key.family()) for group in shown}
        shown |= {group for group in groups if (group.problem, group.key.family()) in drawn}
    axes = chart.points["parameter"].unique() if "parameter" in chart.points else ()
    parameters = parameters_in(request.along or tuple(axes))
    reasons: dict[str, list[Group]] = defaultdict(list)
    for group in (it for it in (*groups, *others) if it not in shown):
        why = _LACKS.get(request.name, "as they have no value here")
        if lacking := [
            names.parameter(it, groups)[1] for it in parameters if it not in group.parameters
        ]:
            why = f"as they have no {listed(lacking, 'or')}"
        elif parameters and group in others:
            why = "as nothing varies along the axis there"
        reasons[why].append(group)
    for why, missing in reasons.items():
        text = captions.left_out(missing, chart.shown, why, names)
        chart.caption.setting.append(text)
        chart.notes.append(captions.left_out_note(text, missing))


def answer(request: Request, groups: list[Group], predict: Predictions) -> Chart:
    """The chart of the groups that a user's request selects."""
    along, known = request.along, dict.fromkeys(it for group in groups for it in group.parameters)
    for expression in (*along, request.per or "", *(request.curves or {}).values()):
        for stray in set(links_in(expression)) - known.keys():
            raise NoisyIOHError(unknown("parameter", stray, known))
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
    varied = {group.problem for sweep in varied_sweeps(groups, along) for group in sweep.groups}
    others = [group for group in groups if varied and group.problem not in varied]
    return [group for group in groups if not varied or group.problem in varied], others


def selected(
    groups: list[Group],
    problem: Sequence[str] | None,
    n: int | None,
    only: Sequence[str],
    along: tuple[str, ...] = (),
) -> list[Group]:
    """The groups that these options keep. Some of them must have the parameters `along`."""
    groups = [
        group
        for group in groups
        if n in (None, group.n) and all(it in group.series or it in grid_name(group) for it in only)
    ]
    if groups and problem is not None:
        chosen = {it for name in problem or [""] for it in _on(name, groups, along)}
        groups = [group for group in groups if group in chosen]
    if not any(has_all(group, along) for group in groups):
        wishes = {"problem": problem, "n": [n] if n else (), "only": only, "the axes": along}
        asked = "; ".join(
            f"{name} {', '.join(map(repr, value))}" for name, value in wishes.items() if value
        )
        raise NoisyIOHError(f"the logs hold no runs with {asked}")
    return groups


def _on(problem: str, groups: list[Group], along: tuple[str, ...]) -> list[Group]:
    """The groups on this problem. "jump" will do for "jump(k=3)", as will that with k blanked."""
    exact = [it for it in groups if problem in (it.problem, without(it, parameters_in(along))[0])]
    alike = [
        it
        for it in groups
        if problem.lower() in (it.problem.lower(), it.scenario.problem_part.name.lower())
    ]
    if not (exact or alike):
        raise NoisyIOHError(unknown("problem", problem, dict.fromkeys(it.problem for it in groups)))
    return exact or alike
