"""The points of the curves that show progress within runs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError, unknown
from ...logfiles.model import Run
from . import captions
from .chart import MOST_PANELS, MOST_WITH_BEST, Chart, Panel, Request, Scale, tidy
from .groups import Group, ert
from .legend import arrange, in_order, key_columns
from .measures import seconds_each, time_measure, waiting_for
from .names import Names, listed, sentence, symbol_of
from .predictions import Predictions
from .sweeps import place
from .tables import by_size, spread_targets

_POINTS = 200
_FARTHEST = 1e4  # an exact curve goes on this far beyond the samples
_EVALUATIONS = Scale("evaluations", "log")
Columns = dict[str, Any]


def _chart(
    request: Request,
    groups: list[Group],
    names: Names,
    curves: dict[str, tuple[Panel, Callable[[Group], Columns]]],
    subject: str,
    reading: str,
    stop_of: Callable[[Group], str] | None = None,
) -> Chart:
    """`curves` has the panels that each size gets, by name."""
    arranged, panels = arrange(place(groups), request, names, stop_of=stop_of), {}
    keys, parts = [], []
    for name, (panel, curve_of) in curves.items():
        for spot, label, title in arranged.spots:
            title = ", ".join(filter(None, (title, name if len(curves) > 1 else "")))
            panels[title] = spot, panel
            parts.append(curve_of(spot.group))
            keys.append(
                key_columns(spot, label, title)
                | {"unit": panel.value.label, "runs": len(spot.group.runs)}
            )
    lengths = [len(part["x"]) for part in parts]
    numbers = {
        column: np.concatenate([np.broadcast_to(it[column], len(it["x"])) for it in parts])
        for column in parts[0]
    }
    repeated = pd.DataFrame(keys).iloc[np.repeat(range(len(keys)), lengths)]
    points = tidy(repeated.reset_index(drop=True).assign(**numbers))
    caption = (
        f"{sentence(subject)}. {reading} Each curve is {captions.runs_text(groups)}."
        f"{captions.marks_text(points)}{arranged.setting()}"
    )
    return Chart(
        "curves", points, in_order(panels), arranged.looks, arranged.keys,
        arranged.heading(subject), caption, captions.problem_caveats(groups),
    )  # fmt: skip


def _fitness_scale(label: str, groups: list[Group]) -> Scale:
    """Minimised values often fall by orders of magnitude."""
    if all(group.scenario.maximize for group in groups):
        return Scale(label)
    values = np.concatenate([group.reached_values() for group in groups])
    is_wide = len(values) > 0 and values.max() > 1000 * values.min() > 0
    return Scale(label, "log" if is_wide else "linear", True)


def _average(request: Request, values: Floats) -> Floats:
    """Of runs by moments."""
    return np.asarray((np.median if request.statistic == "median" else np.mean)(values, axis=0))


def _way(groups: list[Group]) -> str:
    return "Higher is better." if groups[0].scenario.maximize else "Lower is better."


def fixed_target(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        own = targets[group.problem, group.n]
        times = ert(group.charged(hits := group.hitting_times(own)), hits)
        return {"x": own[np.isfinite(times)], "value": times[np.isfinite(times)]}

    targets = {(it[0].problem, it[0].n): spread_targets(it, _POINTS) for it in by_size(groups)}
    panel = Panel(
        _fitness_scale("target true fitness", groups), Scale("ERT in evaluations", "log", True)
    )
    reading = "Lower is better. A curve ends at the best value that its runs reached."
    subject = "expected running time (ERT) to each target"
    return _chart(request, groups, names, {"": (panel, curve)}, subject, reading)


def fixed_budget(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        budgets = np.unique(np.geomspace(1, group.evaluations.max(), _POINTS).round())
        return {"x": budgets, "value": _average(request, group.best_within(budgets))}

    label = f"{request.statistic or 'mean'} best true fitness"
    panel = Panel(_EVALUATIONS, _fitness_scale(label, groups))
    reading = f"{_way(groups)} A run that has ended keeps its last value."
    return _chart(request, groups, names, {"": (panel, curve)}, f"{label} so far", reading)


def _shared_moments(group: Group) -> list[int]:
    """Pooled folders may have had different budgets, and so different checkpoints."""
    return sorted(set.intersection(*(set(run.checkpoints) for run in group.runs)))


def held_over_time(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        moments = np.array(_shared_moments(group), dtype=float)
        held = np.array([[run.checkpoints[int(at)] for at in moments] for run in group.runs])
        best = _average(request, group.best_within(moments))
        return {"x": moments, "value": _average(request, held), "best_true": best}

    if not any(map(_shared_moments, groups)):
        raise NoisyIOHError(
            f"the logs of {groups[0].problem} have no checkpoints; run with --checkpoints N"
        )
    label = f"{request.statistic or 'mean'} true fitness"
    panel = Panel(_EVALUATIONS, _fitness_scale(label, groups))
    subject = f"{label} of the held solution over time"
    chart = _chart(request, groups, names, {"": (panel, curve)}, subject, _way(groups))
    if len(chart.looks) <= MOST_WITH_BEST:
        chart.caption += " Thin dotted lines are the best point evaluated so far."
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


def tracked(request: Request, groups: list[Group], _: Predictions, names: Names) -> Chart:
    def curve(group: Group, name: str) -> Columns:
        runs = [run for run in group.runs if name in run.tracked]
        moments = np.array(_shared_moments(group), dtype=float)
        if not len(moments):
            moments = np.unique(np.geomspace(1, group.evaluations.max(), _POINTS).round())
        values = np.array([_tracked_at(run, name, moments) for run in runs]).reshape(
            -1, len(moments)
        )
        going = np.isfinite(values).sum(axis=0)
        shown = going >= max(1, len(runs) / 2)
        average = np.nanmedian if request.statistic == "median" else np.nanmean
        value = average(values[:, shown], axis=0) if shown.any() else np.zeros(0)
        return {"x": moments[shown], "value": value, "runs": going[shown]}

    def panel(name: str) -> Panel:
        logged = (run.tracked[name] for it in groups for run in it.runs if name in run.tracked)
        values = np.concatenate(list(logged))
        is_wide = np.fmax.reduce(values) > 30 * np.fmin.reduce(values) > 0
        label = f"{statistic} {names.given(name) or symbol_of(name)}"
        return Panel(_EVALUATIONS, Scale(label, "log" if is_wide else "linear"))

    if not (known := tracked_names(groups)):
        raise NoisyIOHError(f"the logs of {groups[0].problem} hold no tracked values")
    if request.y and request.y not in known:
        raise NoisyIOHError(unknown("tracked value", request.y, known))
    chosen, statistic = (
        [request.y] if request.y else known[:MOST_PANELS],
        request.statistic or "mean",
    )
    groups = [group for group in groups if set(chosen) & set(tracked_names([group]))]
    curves: dict[str, tuple[Panel, Callable[[Group], Columns]]] = {
        symbol_of(name): (panel(name), partial(curve, name=name)) for name in chosen
    }
    reading = "It is taken over the runs that are still going, while at least half are."
    subject = f"{statistic} of {listed(curves)} over time"
    chart = _chart(request, groups, names, curves, subject, reading)
    if not all(map(_shared_moments, groups)):
        chart.caveats.append(
            "These logs have no checkpoints, so each value is the one of the run's last logged "
            "row, which is mostly its last improvement. Run with --checkpoints N for true moments."
        )
    return chart


def ecdf(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Chart:
    def curve(group: Group) -> Columns:
        sample, theory = group.samples[measure], predict(group if measure != "first_hit" else None)
        start, end = spans[group.problem, group.n]
        last = max(start, end if sample.complete else sample.values.max())
        times = np.unique(np.geomspace(start, last, _POINTS).round())
        finished = np.sort(sample.values[sample.finished])
        shares = np.searchsorted(finished, times, side="right") / len(sample.values)
        if theory.case and not sample.complete:
            reach = np.nan_to_num(5 * theory.in_unit(theory.mean, unit) / last)
            beyond = np.geomspace(last + 1, last * np.clip(reach, 2, _FARTHEST), _POINTS // 4)
            times = np.append(times, np.unique(beyond.round()))
        exact = theory.shares(times, unit, seconds)
        shares = np.append(shares, np.full(len(times) - len(shares), np.nan))
        known = ~(np.isnan(shares) & np.isnan(exact))
        budget = np.nan if sample.complete else group.budgets.get(unit, np.nan)
        return {"x": times[known], "value": shares[known], "exact": exact[known], "budget": budget}

    measure, seconds = time_measure(groups, request.unit), seconds_each(request, len(groups))
    unit, spans = groups[0].samples[measure].unit, {}
    for rivals in by_size(groups):
        observed = np.concatenate([group.samples[measure].values for group in rivals])
        spans[rivals[0].problem, rivals[0].n] = max(1, 0.8 * observed.min()), observed.max()
    panel = Panel(Scale(unit, "log"), Scale("share of runs finished", "share"))
    subject = f"distribution of the {unit} {waiting_for(groups, measure)}"
    reading = "A curve gives the share of runs finished by each time, so further left is better."
    chart = _chart(
        request, groups, names, {"": (panel, curve)}, subject, reading,
        lambda group: group.samples[measure].stop,
    )  # fmt: skip
    chart.caveats += captions.best_seen_text(groups)
    if measure != "first_hit":
        chart.caveats += captions.unconfirmed_text(groups)
    return chart
