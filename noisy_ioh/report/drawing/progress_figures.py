"""Figures of progress within runs, with one panel for each size."""

import numpy as np
from matplotlib.figure import Figure

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ..numbers.groups import Group, ert
from ..numbers.samples import Sample
from ..numbers.tables import spread_targets
from .canvas import Key, Style, log_axis, share_axis
from .measures import describe_rule
from .view import View

_POINTS = 200
_THIN: Style = {"marker": "none", "linestyle": ":", "linewidth": 1.1, "zorder": 3}
_FARTHEST = 1e4  # an exact curve goes on this far beyond the samples


def _curve_style(view: View, group: Group, points: int) -> Style:
    """A few markers, staggered so that coinciding curves all stay visible."""
    gap, place = max(1, points // 4), list(view.styles).index(group.series)
    start = gap * place // len(view.styles)
    return view.styles[group.series] | {"markevery": (start, gap), "markersize": 4}


def fixed_target(view: View) -> Figure:
    subject = "expected running time to each target"
    figure, by_size = view.canvas_by_size(subject, "target (true fitness)", "ERT (evaluations)")
    for panel, groups in by_size:
        targets = spread_targets(groups, _POINTS)
        for group in groups:
            hits = group.hitting_times(targets)
            times = ert(group.charged(hits), hits)
            reached = np.isfinite(times)
            panel.plot(targets[reached], times[reached], **_curve_style(view, group, reached.sum()))
        log_axis(panel, "y")
        if not groups[0].scenario.maximize:
            panel.invert_xaxis()
            if targets.min() > 0 and targets.max() > 1000 * targets.min():
                log_axis(panel, "x")
    return figure


def fixed_budget(view: View) -> Figure:
    subject = "mean best true fitness within each budget"
    figure, by_size = view.canvas_by_size(subject, "evaluations", "best true fitness")
    for panel, groups in by_size:
        for group in groups:
            budgets = np.unique(np.geomspace(1, group.evaluations.max(), _POINTS).round())
            best = group.mean_best_within(budgets)
            panel.plot(budgets, best, **_curve_style(view, group, len(budgets)))
        log_axis(panel, "x")
        low, high = panel.yaxis.get_data_interval()
        if not groups[0].scenario.maximize and high > 1000 * low:
            log_axis(panel, "y")
    return figure


def held_over_time(view: View) -> Figure:
    if not any(run.checkpoints for group in view.groups for run in group.runs):
        raise NoisyIOHError(
            f"the logs of {view.problem} have no checkpoints; run with --checkpoints N"
        )
    subject = "mean true fitness of the held solution, beside the best so far"
    keys: list[Key] = [("best so far", _THIN | {"color": "0.3"})]
    figure, by_size = view.canvas_by_size(subject, "evaluations", "true fitness", keys)
    for panel, groups in by_size:
        for group in groups:
            # Pooled folders may have had different budgets, and so different moments.
            moments = sorted(set.intersection(*(set(run.checkpoints) for run in group.runs)))
            held = [np.mean([run.checkpoints[moment] for run in group.runs]) for moment in moments]
            panel.plot(moments, held, **_curve_style(view, group, len(moments)))
            panel.plot(
                moments,
                group.mean_best_within(np.array(moments)),
                **(view.styles[group.series] | _THIN),
            )
        log_axis(panel, "x")
    return figure


def ecdf(view: View) -> Figure:
    kinds = {(group.main_sample.unit, group.main_sample.stop) for group in view.groups}
    samples = {
        id(g): g.main_sample if len(kinds) == 1 else g.samples["first_hit"] for g in view.groups
    }
    curves = {id(group): _exact_curve(view, group, samples[id(group)]) for group in view.groups}
    first = samples[id(view.groups[0])]
    x_label = f"{first.unit} {describe_rule(first.stop, view.groups[-1])}"
    keys: list[Key] = [("exact", _THIN | {"color": "0.3"})] * any(curves.values())
    figure, by_size = view.canvas_by_size(
        "runtime distribution", x_label, "share of runs finished", keys
    )
    for panel, groups in by_size:
        observed = np.concatenate([samples[id(group)].values for group in groups])
        start = max(1, 0.8 * observed.min())
        for group in groups:
            sample = samples[id(group)]
            times = np.sort(sample.values[sample.finished])
            last = observed.max() if sample.complete else sample.values.max()
            grid = np.geomspace(start, max(start, last), 2 * _POINTS)
            shares = np.searchsorted(times, grid, side="right") / len(sample.values)
            panel.plot(grid, shares, drawstyle="steps-post", **_curve_style(view, group, len(grid)))
        for group in groups:
            if curve := curves[id(group)]:
                shown = curve[0] >= start
                panel.plot(curve[0][shown], curve[1][shown], **(view.styles[group.series] | _THIN))
        share_axis(panel)
        log_axis(panel, "x")
    return figure


def _exact_curve(view: View, group: Group, sample: Sample) -> tuple[Floats, Floats] | None:
    if sample is group.samples["first_hit"]:
        return None
    theory, last = view.predict(group), max(1.0, sample.values.max())
    if not sample.complete:
        last *= np.clip(
            np.nan_to_num(5 * theory.in_unit(theory.exact, sample.unit) / last), 2, _FARTHEST
        )
    times = np.unique(np.geomspace(1, last, _POINTS).round())
    shares = theory.shares(times, sample.unit)
    return None if shares is None else (times, shares)
