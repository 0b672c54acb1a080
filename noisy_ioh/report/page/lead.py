"""The figures that open the page, chosen from what varies."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..numbers import charts
from ..numbers.chart import MOST_PANELS, MOST_SERIES, Chart
from ..numbers.comparison import Comparison, comparisons_of, values_of
from ..numbers.groups import Group
from ..numbers.sweeps import Sweep, find_sweeps, swept
from ..numbers.targets import BEST_SEEN
from ..numbers.yardstick import FINAL, outcome, yardstick
from ..options import Request
from ..plotting import naming
from ..study import Plot
from .catalogue import can_draw, common_settings

_MOST_FIGURES = 4
_MOST_PROBLEMS = 6  # as panels of one figure
_MOST_VALUES = 5  # of an axis that is compared
_MOST_DOTS = 80
_FEW_LINES = 6
_PATIENCE = 2.0  # a tolerance takes many exact chances for each of its points, and gets more


class Lead(NamedTuple):
    request: Request
    chart: Chart
    plot: Plot | None = None  # if an experiment file declares it


def comparisons_by_axis(groups: list[Group]) -> dict[str, list[Comparison]]:
    """Compare the settings along each axis that has only a few values."""
    axes = ["reevaluation", "optimizer", "mutation", "noise"]
    if not all(group.key.ours for group in groups):
        axes = ["algorithm"]
    if len({group.key.title for group in groups} - {""}) > 1:
        axes = ["name"]
    few = (axis for axis in axes if 1 < len(values_of(groups, axis)) <= _MOST_VALUES)
    return {axis: found for axis in few if (found := comparisons_of(groups, axis))}


def _main_measure(groups: list[Group]) -> Request:
    """Choose runtime where most runs end, success where some do, and else how far they got."""
    # An iteration costs more under one policy than under another.
    unit = "evaluations" if len({it.key.part("reevaluation") for it in groups}) > 1 else None
    if (judge := yardstick(groups, unit)).measure == FINAL:
        return Request("held")
    samples = [judge.times(group) for group in groups]
    complete = np.mean([sample.complete for sample in samples])
    medians = np.mean([not np.isnan(sample.quantile(0.5)) for sample in samples])
    if complete >= 0.5 or medians >= 0.9:
        is_skewed = medians > complete + 0.25 or np.mean([it.dominated for it in samples]) > 0.25
        return Request("runtime", statistic="median" if is_skewed else None, unit=unit)
    has_optima = all(group.target.kind != BEST_SEEN for group in groups)
    some_succeed = max(outcome(group).finished.mean() for group in groups) > 0.1
    return Request("success" if has_optima and some_succeed else "fitness")


def medians(groups: list[Group]) -> Request:
    """Ask for one number for each setting, in the main measure."""
    main = _main_measure(groups)
    return replace(main, x="n", statistic=None if main.name == "success" else "median")


def _along(groups: list[Group], sweeps: list[Sweep]) -> Iterator[Request]:
    """Yield the main measure against each axis that adds something, the longest first."""
    steps, covered = swept(groups), set[Group]()
    places = {(group.problem, group.key.family(), group.n) for group in groups}
    sizes_of = Counter((problem, family) for problem, family, _ in places)
    if (sizes := max(sizes_of.values())) > 1:
        steps["n"] = sizes

    def rank(axis: str) -> tuple[bool, bool, int]:
        is_long_noise = axis.startswith("noise_") and steps[axis] >= 5
        return steps[axis] < 3, not is_long_noise, -steps[axis]

    for axis in sorted(steps, key=rank):
        members = {it.problem: it.groups for it in sweeps if it.parameters == (axis,)}
        if axis == "n":
            grown = {problem for (problem, _), count in sizes_of.items() if count > 1}
            members = {it: [g for g in groups if g.problem == it] for it in sorted(grown)}
        own = [group for problem in members.values() for group in problem]
        is_new = not covered.issuperset(it for it in own if not (covered and it.is_noiseless))
        is_clear = axis == "n" and steps[axis] > 2 and len(sizes_of) <= _FEW_LINES * len(members)
        if 0 < len(members) <= _MOST_PROBLEMS and (is_new or is_clear):
            is_all = len(members) == len({group.problem for group in groups})
            chosen = None if is_all else tuple(members)
            request = replace(_main_measure(own), x=axis, problem=chosen)
            if axis != "n" and len({(it.problem, it.n) for it in own}) > MOST_PANELS:
                request = replace(request, n=max(group.n for group in own))
            covered.update(own)
            yield request


def _candidates(analysis: Analysis, by_axis: dict[str, list[Comparison]]) -> Iterator[Request]:
    """Yield the figures that could open the page, from the most informative to the least."""
    groups, problems, sweeps = analysis.groups, analysis.problems, find_sweeps(analysis.groups)
    along, sizes = list(_along(groups, sweeps)), {group.n for group in groups}
    for axis, own in list(by_axis.items())[:1]:
        has_two_sides = len({it.values for it in own}) == 1
        if has_two_sides and len(problems) > 2 and len(own) > 2 * len(problems):
            yield Request("wins", x=axis)
    for axis in swept(groups):
        if axis.startswith("noise_") and len(sizes) > 1:
            yield Request("tolerance", x=axis)
    yield from along
    # Beside other figures, a long list of problems is better left to a link.
    is_short = len(common_settings(groups)) <= _MOST_DOTS
    if len(problems) > 1 and (not along or (is_short and "problem_" not in str(along[0].x))):
        yield Request("problems")
    if pair := next((it for it in sweeps if len(it.parameters) == 2), None):
        (x, y), problem = pair.parameters, (pair.problem,) if problems[1:] else None
        yield replace(_main_measure(pair.groups), x=x, y=y, problem=problem)
    if len(problems) > 1:
        if len(problems) <= _MOST_PROBLEMS and len({it.series for it in groups}) <= _FEW_LINES:
            yield Request("fixed-budget", problem=tuple(problems))
        return
    if not along and len(groups) > 1:
        yield medians(groups)
    n = max(sizes) if len(sizes) > 1 else None
    largest = [group for group in groups if n in (None, group.n)]
    for name in ("held-over-time", "tracked"):
        if can_draw(name, [group for group in largest if group.key.ours]):
            yield Request(name, n=n)
    for first in along[:1]:
        if first.name == "success":
            name = "held" if all(it.final_true for it in groups) else "fitness"
            yield Request(name, x=first.x, n=first.n)
        elif np.ptp([outcome(group).finished.mean() for group in groups]) > 0.2:
            yield Request("success", x=first.x, n=first.n)
    if len(largest) <= _FEW_LINES:
        if (main := _main_measure(groups)).name in ("runtime", "success"):
            yield Request("ecdf", n=n, unit=main.unit)
        yield Request("fixed-budget", n=n)


def _is_informative(request: Request, chart: Chart) -> bool:
    points = chart.points
    if len(chart.panels) > MOST_PANELS or points["value"].isna().all():
        return False
    if request.name == "tolerance":
        bracketed = points[~points["censored"]].groupby(["panel", "label"])["n"].nunique()
        if not bracketed.max() > 1:
            return False
    if chart.layout in ("lines", "map") and points.groupby("panel")["x"].nunique().min() < 2:
        return False
    most = MOST_SERIES * (3 if chart.rows == "label" else 1.5)
    return chart.layout == "map" or len(chart.legend) <= most


def leads(analysis: Analysis, by_axis: dict[str, list[Comparison]]) -> list[Lead]:
    """Return the experiment file's plots, or else the first informative candidates."""

    def chart_of(request: Request) -> Chart:
        if request.name != "problems":
            return charts.answer(request, analysis.groups, analysis.predict)
        common = common_settings(analysis.groups)
        others = [group for group in analysis.groups if group not in common]
        return charts.chart_of(request, common, analysis.predict, others)

    found: list[Lead] = []
    for plot in analysis.study.plots:
        with naming(plot):
            found.append(Lead(plot.request, analysis.chart_for(plot), plot))
    if found:
        return found
    for candidate in _candidates(analysis, by_axis):
        request = replace(candidate, most_lines=0 if analysis.problems[1:] else 4)
        if _is_informative(request, chart_of(replace(request, patience=-1))):
            patience = _PATIENCE * (15 if request.name == "tolerance" else 1)
            found.append(Lead(request, chart_of(replace(request, patience=patience))))
        if len(found) == _MOST_FIGURES:
            break
    return found
