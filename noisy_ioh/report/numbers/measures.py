"""What a figure can show of a group: an estimate with its interval, and the theory's value."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.errors import NoisyIOHError
from .chart import Request, Scale
from .groups import Group, ert
from .legend import telling
from .names import event_of, until
from .predictions import Predictions
from .samples import Sample, ratio_interval, success_interval

_LEAST_SECONDS, _MOST_SECONDS = 0.05, 5.0  # for one exact chance, curve or quantile


class Estimate(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    exact: float = math.nan
    budget: float = math.nan
    paper_bound: float = math.nan
    censored: bool = False  # then the value is a lower bound
    dominated: bool = False

    def per(self, divisor: float) -> "Estimate":
        return self._replace(**{it: getattr(self, it) / divisor for it in self._fields[:6]})


class Measure(NamedTuple):
    scale: Scale
    subject: str
    bars: str  # what they show
    of: Callable[[Group], Estimate]
    stop_of: Callable[[Group], str] | None = None
    has_theory: bool = False


def seconds_each(request: Request, count: int) -> float:
    """A negative patience asks for no chance or quantile at all."""
    share = min(max(request.patience / count, _LEAST_SECONDS), _MOST_SECONDS)
    return share if request.patience >= 0 else 0


def _bars(statistic: str) -> str:
    return "the quartiles" if statistic == "median" else "95% bootstrap intervals"


def estimate_of(sample: Sample, statistic: str) -> Estimate:
    if statistic == "mean":
        low, high = sample.mean_interval()
        flags = {
            "censored": not sample.complete,
            "dominated": sample.dominated and bool(sample.unit),
        }
        return Estimate(float(sample.values.mean()), low, high)._replace(**flags)
    low, median, high = map(sample.quantile, (0.25, 0.5, 0.75))
    if math.isnan(median):
        return Estimate(float(np.median(sample.values)), censored=True)
    return Estimate(median, low, math.inf if math.isnan(high) else high)


def _of_fitness(
    request: Request,
    groups: list[Group],
    label: str,
    subject: str,
    of: Callable[[Group], Sample | None],
) -> Measure:
    def estimate(group: Group) -> Estimate:
        return estimate_of(sample, statistic) if (sample := of(group)) else Estimate()

    statistic, falls = request.statistic or "mean", not groups[0].scenario.maximize
    scale = Scale(f"{statistic} {label}", "linear", falls)
    return Measure(scale, f"{statistic} {subject}", _bars(statistic), estimate)


def fitness(request: Request, groups: list[Group], predict: Predictions) -> Measure:
    subject = "true fitness of the best point evaluated"
    return _of_fitness(request, groups, "best true fitness", subject, lambda it: it.best_true)


def held(request: Request, groups: list[Group], predict: Predictions) -> Measure:
    if not any(group.final_true for group in groups):
        raise NoisyIOHError(f"the logs of {groups[0].problem} record no held solution")
    subject = "true fitness of the solution held at the end"
    return _of_fitness(request, groups, "final true fitness", subject, lambda it: it.final_true)


def success(request: Request, groups: list[Group], predict: Predictions) -> Measure:
    def rate(group: Group) -> Estimate:
        count, runs = int(group.successes.sum()), len(group.runs)
        exact = predict(group).chance(seconds) if seconds else math.nan
        return Estimate(count / runs, *success_interval(count, runs), exact)

    seconds = seconds_each(request, len(groups))
    event, *others = {event_of(group.stop, group) for group in telling(groups)}
    subject = "share of runs that succeed" if others else f"share of runs in which {event}"
    if not all(group.runs_to_budget for group in groups):
        subject += " within the budget"
    scale = Scale("success rate", "share")
    return Measure(scale, subject, "95% Wilson intervals", rate, lambda it: it.stop, True)


def expected_runtime(request: Request, groups: list[Group], predict: Predictions) -> Measure:
    def estimate(group: Group) -> Estimate:
        charged, reached = group.charged(group.hits), np.isfinite(group.hits)
        if not reached.any():
            return Estimate(math.inf)
        return Estimate(float(ert(charged, group.hits)), *ratio_interval(charged, reached))

    scale = Scale("ERT in evaluations", "log", True)
    return Measure(scale, "expected running time", _bars("mean"), estimate)


def time_measure(groups: list[Group], unit: str | None) -> str:
    """Which of each group's samples is the runtime."""
    to_rule = all(group.main_sample is not group.samples["first_hit"] for group in groups)
    if unit == "iterations":
        for group in groups:
            if "iterations" not in group.samples or group.main_sample is group.samples["first_hit"]:
                raise NoisyIOHError(
                    f"the runs of {group.series} on {group.problem} give no runtime in iterations, "
                    "which needs an algorithm with iterations and a stop rule that it can meet"
                )
        return unit
    if unit is None and all(group.main_sample.unit == "iterations" for group in groups):
        return "iterations"
    has_foreign = unit is None and any("iterations" not in group.samples for group in groups)
    return "evaluations" if to_rule and not has_foreign else "first_hit"


def waiting_for(groups: list[Group], measure: str) -> str:
    rule, *others = {until(group.samples[measure].stop, group) for group in telling(groups)}
    return "until success" if others else rule


def runtime(request: Request, groups: list[Group], predict: Predictions) -> Measure:
    def estimate(group: Group) -> Estimate:
        theory = predict(group if measure != "first_hit" else None)
        exact, bound = (
            (theory.mean, theory.bound) if is_mean else (theory.median(seconds), math.nan)
        )
        return estimate_of(group.samples[measure], statistic)._replace(
            exact=theory.in_unit(exact, unit),
            paper_bound=theory.in_unit(bound, unit),
            budget=group.budgets.get(unit, math.nan),
        )

    statistic, seconds = request.statistic or "mean", seconds_each(request, len(groups))
    measure = time_measure(groups, "evaluations" if request.name == "evaluations" else request.unit)
    unit, is_mean = groups[0].samples[measure].unit, statistic == "mean"
    return Measure(
        Scale(f"{statistic} {unit}", "log", True),
        f"{statistic} number of {unit} {waiting_for(groups, measure)}",
        _bars(statistic),
        estimate,
        lambda group: group.samples[measure].stop,
        measure != "first_hit",
    )


MEASURES: dict[str, Callable[[Request, list[Group], Predictions], Measure]] = {
    "fitness": fitness,
    "held": held,
    "runtime": runtime,
    "evaluations": runtime,
    "success": success,
}
