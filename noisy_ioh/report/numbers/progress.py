"""The points of the curves that show progress within runs."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError, unknown
from ...core.notes import Note
from ...logfiles.model import Run
from ..options import Request
from . import captions
from .chart import MOST_WITH_BEST, Caption, Chart, Panel, Scale, tidy
from .groups import Group, by_size
from .legend import Placed, arrange, in_order
from .measures import ERT, bars_of, estimate_of, seconds_each, spread_of, waiting_for
from .names import Names, listed, sentence, symbol_of
from .predictions import Predictions
from .samples import Sample
from .sweeps import Point, place
from .tables import spread_targets
from .yardstick import yardstick

_POINTS = 200
_FARTHEST = 1e4  # an exact curve goes on this far beyond the samples
_EVALUATIONS = Scale("evaluations", "log")
_NO_CHECKPOINTS = Note(
    "no checkpoints",
    "These logs have no checkpoints, so each value is the one of the run's last logged row, which "
    "is mostly its last improvement. Run with --checkpoints N for true moments.",
)
Columns = dict[str, Any]


class Curves(NamedTuple):
    """The panel that each problem and size gets, and the curve of each group in it."""

    panel_of: Callable[[list[Group]], Panel]
    curve_of: Callable[[Group], Columns]


def _chart(
    request: Request,
    groups: list[Group],
    names: Names,
    curves: dict[str, Curves],
    subject: str,
    content: list[str],
    stop_of: Callable[[Group], str] | None = None,
) -> Chart:
    arranged = arrange(place(groups), request, names, stop_of=stop_of)
    panels: dict[str, tuple[Point, Panel]] = {}
    keys, parts, shown = [], [], []
    for name, (panel_of, curve_of) in curves.items():
        by_title: dict[str, list[Point]] = defaultdict(list)
        for point, label, title in arranged.placed:
            title = ", ".join(filter(None, (title, name if len(curves) > 1 else "")))
            by_title[title].append(point)
            parts.append(curve_of(point.group))
            keys.append(Placed(point, label, title).columns | {"runs": len(point.group.runs)})
            shown += [point.group] if len(parts[-1]["x"]) else []
        panels |= {it: (own[0], panel_of([p.group for p in own])) for it, own in by_title.items()}
    lengths = [len(part["x"]) for part in parts]
    numbers = {
        column: np.concatenate([np.broadcast_to(it[column], len(it["x"])) for it in parts])
        for column in parts[0]
    }
    named = pd.DataFrame(keys)
    named.insert(5, "unit", [panels[title][1].value.label for title in named["panel"]])
    points = tidy(named.loc[named.index.repeat(lengths)].reset_index(drop=True).assign(**numbers))
    content = [f"{sentence(subject)}, from {captions.runs_text(groups)} of each setting.", *content]
    shading = [f"The shaded areas are {bars_of(request)}."] if _has_spread(request) else []
    caption = Caption(content, shading + captions.marks(points), arranged.setting())
    return Chart(
        "curves", points, in_order(panels), arranged.looks, arranged.legend,
        arranged.heading(subject), caption, shown, arranged.notes + captions.on_problems(groups),
    )  # fmt: skip


def _log_spaced(first: float, last: float, count: int = _POINTS) -> Floats:
    return np.unique(np.geomspace(first, last, count).round())


def _over_time(label: str) -> Callable[[list[Group]], Panel]:
    return lambda groups: Panel(_EVALUATIONS, _fitness_scale(label, groups))


def _fitness_scale(label: str, groups: list[Group]) -> Scale:
    """Minimised values get a log axis if they fall by orders of magnitude."""
    if any(group.scenario.maximize for group in groups):
        return Scale(label)
    values = np.concatenate([group.reached_values() for group in groups])
    is_wide = len(values) > 0 and values.max() > 1000 * values.min() > 0
    return Scale(label, "log" if is_wide else "linear", True)


def _has_spread(request: Request) -> bool:
    return request.spread not in (None, "none")


def _average(request: Request, values: Floats) -> Columns:
    """The mean or median at each moment, over the runs that have a value then; and its spread."""
    average = np.nanmedian if request.statistic == "median" else np.nanmean
    columns = {"value": average(values, axis=0) if values.size else np.zeros(0)}
    if _has_spread(request):
        samples = (Sample.uncensored(own[~np.isnan(own)]) for own in values.T)
        found = [estimate_of(it, request.statistic or "mean", spread_of(request)) for it in samples]
        columns |= {"low": [it.low for it in found], "high": [it.high for it in found]}
    return columns


def _of_fitness(groups: list[Group], names: Names) -> list[str]:
    return [captions.direction(groups, names), *captions.pooling(groups)]


def fixed_target(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        own = targets[group.problem, group.n]
        times = group.ert(group.hitting_times(own))
        return {"x": own[np.isfinite(times)], "value": times[np.isfinite(times)]}

    def panel(own: list[Group]) -> Panel:
        return Panel(_fitness_scale("target true fitness", own), ERT)

    targets = {(it[0].problem, it[0].n): spread_targets(it, _POINTS) for it in by_size(groups)}
    content = ["Lower values are better. A curve ends at the best value that its runs reached."]
    content += captions.pooling(groups)
    subject = "expected running time (ERT) to each target"
    chart = _chart(request, groups, names, {"": Curves(panel, curve)}, subject, content)
    chart.notes += captions.never_evaluated(groups)
    return chart


def fixed_budget(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        budgets = _log_spaced(1, group.spent["evaluations"].max())
        best = group.best_within(budgets)
        known = ~np.isnan(best).any(axis=0)  # a foreign log may lack the first evaluations
        return {"x": budgets[known], **_average(request, best[:, known])}

    label = f"{request.statistic or 'mean'} best true fitness"
    content = [*_of_fitness(groups, names), "A run that has ended keeps its last value."]
    curves = {"": Curves(_over_time(label), curve)}
    return _chart(request, groups, names, curves, f"{label} so far", content)


def _shared_moments(group: Group) -> list[int]:
    """The checkpoints that all runs have. Pooled folders may have had different ones."""
    return sorted(set.intersection(*(set(run.checkpoints) for run in group.runs)))


def held_over_time(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        moments = np.array(_shared_moments(group), dtype=float)
        held = np.array([[run.checkpoints[int(at)] for at in moments] for run in group.runs])
        best = _average(request, group.best_within(moments))["value"]
        return {"x": moments, **_average(request, held), "best_true": best}

    if not any(map(_shared_moments, groups)):
        raise NoisyIOHError(
            f"the logs of {groups[0].problem} have no checkpoints; run with --checkpoints N"
        )
    label = f"{request.statistic or 'mean'} true fitness"
    groups, curves = list(filter(_shared_moments, groups)), {"": Curves(_over_time(label), curve)}
    subject = f"{label} of the held solution over time"
    chart = _chart(request, groups, names, curves, subject, _of_fitness(groups, names))
    if len(chart.looks) <= MOST_WITH_BEST:
        chart.caption.reading.append("Thin dotted lines are the best point evaluated so far.")
    return chart


def tracked_names(groups: list[Group]) -> list[str]:
    return list(dict.fromkeys(name for it in groups for run in it.runs for name in run.tracked))


def _tracked_at(run: Run, name: str, moments: Floats) -> Floats:
    """The last value logged by each moment. NaN before the first, and once the run has ended."""
    at = np.append(run.at, list(run.checkpoints) if name in run.tracked_checkpoints else [])
    values = np.append(run.tracked[name], run.tracked_checkpoints.get(name, []))
    order = np.argsort(at, kind="stable")
    known = np.append(np.nan, values[order])[np.searchsorted(at[order], moments, side="right")]
    return np.where(moments <= run.evaluations, known, np.nan)


def _tracked_on_reaching(run: Run, name: str, targets: Floats, sign: int) -> Floats:
    """The value logged when the run first got that far. NaN if it began beyond, or never did."""
    progress = np.fmax.accumulate(sign * run.raw_y)
    values = np.append(run.tracked[name], np.nan)[np.searchsorted(progress, sign * targets)]
    return np.where(sign * targets >= progress[0], values, np.nan)


def tracked(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group, name: str) -> Columns:
        runs = [run for run in group.runs if name in run.tracked]
        xs = np.array(_shared_moments(group), dtype=float)
        if is_by_fitness:
            xs = spread_targets([group], _POINTS)
        elif not len(xs):
            xs = _log_spaced(1, group.spent["evaluations"].max())
        on_reaching = partial(_tracked_on_reaching, sign=group.scenario.sign)
        at = on_reaching if is_by_fitness else _tracked_at
        values = np.array([at(run, name, xs) for run in runs]).reshape(-1, len(xs))
        going = np.isfinite(values).sum(axis=0)
        shown = going >= max(1, len(runs) / 2)
        return {"x": xs[shown], **_average(request, values[:, shown]), "runs": going[shown]}

    def panel(own: list[Group], name: str) -> Panel:
        logged = (run.tracked[name] for it in groups for run in it.runs if name in run.tracked)
        values = np.concatenate(list(logged))
        is_wide = np.fmax.reduce(values) > 30 * np.fmin.reduce(values) > 0
        label = f"{statistic} {names.given(name) or symbol_of(name)}"
        x = _fitness_scale("best true fitness", own) if is_by_fitness else _EVALUATIONS
        return Panel(x, Scale(label, "log" if is_wide else "linear"))

    is_by_fitness = request.x == "fitness"
    if not (known := tracked_names(groups)):
        raise NoisyIOHError(f"the logs of {groups[0].problem} hold no tracked values")
    if request.y and request.y not in known:
        raise NoisyIOHError(unknown("tracked value", request.y, known))
    chosen = [request.y] if request.y else known
    statistic = request.statistic or "mean"
    groups = [group for group in groups if set(chosen) & set(tracked_names([group]))]
    curves = {
        symbol_of(it): Curves(partial(panel, name=it), partial(curve, name=it)) for it in chosen
    }
    content = ["It is taken over the runs that are still going, while at least half are."]
    subject = f"{statistic} of {listed(curves)} over time"
    if is_by_fitness:
        subject = f"{statistic} of {listed(curves)} on first reaching each true fitness"
        content = [
            "It is taken over the runs that improved to that fitness, where at least half did."
        ]
        content += captions.pooling(groups)
    chart = _chart(request, groups, names, curves, subject, content)
    if not is_by_fitness and not all(map(_shared_moments, groups)):
        chart.notes.append(_NO_CHECKPOINTS)
    return chart


def ecdf(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        sample = judge.times(group)
        theory = predict(group if judge.is_to_rule and request.exact else None)
        start, end = spans[group.problem, group.n]
        last = max(start, end if sample.complete else sample.values.max())
        times = _log_spaced(start, last)
        finished = np.sort(sample.values[sample.finished])
        shares = np.searchsorted(finished, times, side="right") / len(sample.values)
        if theory.is_covered and not sample.complete:
            reach = np.nan_to_num(5 * theory.in_unit(theory.mean, unit) / last)
            beyond = _log_spaced(last + 1, last * np.clip(reach, 2, _FARTHEST), _POINTS // 4)
            times = np.append(times, beyond)
        exact = theory.shares(times, unit, seconds)
        shares = np.append(shares, np.full(len(times) - len(shares), np.nan))
        known = ~(np.isnan(shares) & np.isnan(exact))
        budget = np.nan if sample.complete else group.budget(unit)
        return {"x": times[known], "value": shares[known], "exact": exact[known], "budget": budget}

    judge, seconds = yardstick(groups, request.unit), seconds_each(request, len(groups))
    unit, spans = judge.unit, {}
    for rivals in by_size(groups):
        observed = np.concatenate([judge.times(group).values for group in rivals])
        spans[rivals[0].problem, rivals[0].n] = max(1, 0.8 * observed.min()), observed.max()
    panel = Panel(Scale(unit, "log"), Scale("share of runs finished", "share"))
    subject = f"distribution of the {unit} {waiting_for(groups, judge)}"
    content = ["A curve gives the share of runs finished by each time, so further left is better."]
    chart = _chart(
        request, groups, names, {"": Curves(lambda _: panel, curve)}, subject, content,
        lambda group: judge.times(group).stop,
    )  # fmt: skip
    chart.notes += captions.best_seen(groups) + captions.unconfirmed(
        groups if judge.is_to_rule else []
    )
    return chart
