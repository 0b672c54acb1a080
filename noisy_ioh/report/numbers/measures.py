"""What a figure can show of a group: an estimate with its interval, and the theory's value."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.errors import NoisyIOHError
from ..options import Request
from . import captions
from .chart import Scale
from .groups import Group
from .names import Names, event_of, formula, until
from .predictions import Predictions
from .samples import Sample, success_interval
from .targets import OPTIMUM
from .yardstick import FIRST_HIT, Yardstick, outcome, with_telling_rules, yardstick

ERT = Scale("ERT in evaluations", "log", True)
_LEAST_SECONDS, _MOST_SECONDS = 0.05, 5.0  # for one exact chance, curve or quantile
_BARS = {"sd": "standard deviations", "quartiles": "the quartiles", "none": ""}
_INTERVALS = {"mean": "95% bootstrap intervals", "median": "95% intervals of the median"}
_LOWER = "Lower values are better."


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
    """What a figure shows of each group, and the words for it."""

    scale: Scale
    subject: str
    remarks: list[str]  # for the caption, such as which values are better
    bars: str  # what they show
    of: Callable[[Group], Estimate]
    stop_of: Callable[[Group], str] | None = None  # None for a fitness
    has_theory: bool = False
    runs_of: Callable[[Group], Sample] = outcome  # which of them count as successes

    def is_unconfirmed(self, group: Group) -> bool:
        """Whether its value for this group measures confirming more than finding."""
        return bool(group.unconfirmed and self.stop_of and self.stop_of(group) == "confirmed")


def seconds_each(request: Request, count: int) -> float:
    """The theory's time for each of `count` values. It is 0 if the patience is negative."""
    share = min(max(request.patience / count, _LEAST_SECONDS), _MOST_SECONDS)
    return share if request.patience >= 0 and request.exact else 0


def divisor_of(per: str | None) -> tuple[str, Callable[[Group], float]]:
    """What the axis label gains, and the divisor of each group."""

    def value(group: Group) -> float:
        if (divisor := group.value_of(str(per))) <= 0:
            raise NoisyIOHError(f"per must be above 0, but {per} is {divisor:g} at n={group.n}")
        return divisor

    if per is None or per in ("1", OPTIMUM):
        return "", lambda group: 1
    shown = formula(per).replace("\u00b7ln(n)", " ln n")
    return f" / ({shown})" if set(shown) & set(" +-/\u00b7") else f" / {shown}", value


def spread_of(request: Request) -> str:
    return request.spread or ("quartiles" if request.statistic == "median" else "interval")


def bars_of(request: Request) -> str:
    return _BARS.get(spread_of(request), _INTERVALS[request.statistic or "mean"])


def estimate_of(sample: Sample, statistic: str, spread: str = "none") -> Estimate:
    """The sample's mean or median, with its bar. An end beyond the budget is infinite."""
    if statistic == "mean":
        found = Estimate(float(sample.values.mean()), censored=not sample.complete)
        found = found._replace(dominated=sample.dominated and bool(sample.unit))
    elif math.isnan(median := sample.quantile(0.5)):
        return Estimate(float(np.median(sample.values)), censored=True)
    else:
        found = Estimate(median)
    low = high = math.nan
    if spread == "sd":
        low, high = found.value - sample.sd, found.value + sample.sd
    elif spread == "interval":
        low, high = sample.mean_interval() if statistic == "mean" else sample.median_interval()
    elif spread == "quartiles" and not math.isnan(low := sample.quantile(0.25)):
        high = math.inf if math.isnan(upper := sample.quantile(0.75)) else upper
    return found._replace(low=low, high=high)


def fitness(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Measure:
    """The best or the final true fitness. Only here can each run have a divisor of its own."""

    def estimate(group: Group) -> Estimate:
        sample = group.final_true if is_final else group.best_true
        if sample and is_relative:
            if (optima := group.optimum.of(group.runs)).min() <= 0:
                raise NoisyIOHError(
                    f"per must be above 0, but the optimum of {group.problem} is {optima.min():g}"
                )
            sample = Sample.uncensored(sample.values / optima)
        return estimate_of(sample, statistic, spread_of(request)) if sample else Estimate()

    statistic, is_final = request.statistic or "mean", request.name == "held"
    if is_final and not any(group.final_true for group in groups):
        raise NoisyIOHError(f"the logs of {groups[0].problem} record no held solution")
    label = f"{statistic} {'final' if is_final else 'best'} true fitness"
    which = "solution held at the end" if is_final else "best point evaluated"
    subject = f"{statistic} true fitness of the {which}"
    remarks = [captions.direction(groups, names)]
    if is_relative := request.per == OPTIMUM:
        is_known = all(it.optimum.kind == OPTIMUM for it in groups)
        divisor = OPTIMUM if is_known else "best known value"
        label, subject = f"{label} / {divisor}", f"{subject}, divided by the instance's {divisor}"
    else:
        remarks += captions.pooling(groups)
    return Measure(
        Scale(label), subject, remarks + captions.budgets(groups), bars_of(request), estimate
    )


def success(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Measure:
    def runs_of(group: Group) -> Sample:
        return outcome(group) if is_to_rule else group.runtimes[FIRST_HIT]

    def rate(group: Group) -> Estimate:
        count, runs = int(runs_of(group).finished.sum()), len(group.runs)
        exact = predict(group).chance(seconds) if seconds and is_to_rule else math.nan
        low, high = success_interval(count, runs) if bars else (math.nan, math.nan)
        return Estimate(count / runs, low, high, exact)

    seconds = seconds_each(request, len(groups))
    is_to_rule = all(group.rule and not group.target.is_given for group in groups)
    bars = "" if request.spread == "none" else "95% Wilson intervals"
    event, *others = {event_of(runs_of(it).stop, it) for it in with_telling_rules(groups)}
    subject = "share of runs that succeed" if others else f"share of runs in which {event}"
    if any(runs_of(group).stop != "budget" for group in groups):
        subject += " within the budget"
    return Measure(
        Scale("success rate", "share"), subject, ["Higher values are better."],
        bars, rate, lambda group: runs_of(group).stop, is_to_rule, runs_of,
    )  # fmt: skip


def _ert(group: Group) -> Estimate:
    return Estimate(float(group.ert(group.hits)), *group.ert_interval(group.hits))


EXPECTED_RUNTIME = Measure(ERT, "expected running time", [_LOWER], _INTERVALS["mean"], _ert)


def waiting_for(groups: list[Group], judge: Yardstick) -> str:
    """The phrase that says when these runs end, such as "until a parent is optimal"."""
    rule, *others = {until(judge.times(it).stop, it) for it in with_telling_rules(groups)}
    return "until success" if others else rule


def runtime(request: Request, groups: list[Group], predict: Predictions, names: Names) -> Measure:
    def estimate(group: Group) -> Estimate:
        theory = predict(group if judge.is_to_rule and request.exact else None)
        exact = theory.mean if is_mean else theory.median(seconds)
        bound = theory.bound if is_mean else math.nan
        return estimate_of(judge.times(group), statistic, spread_of(request))._replace(
            exact=theory.in_unit(exact, judge.unit),
            paper_bound=theory.in_unit(bound, judge.unit),
            budget=group.budget(judge.unit),
        )

    statistic, seconds = request.statistic or "mean", seconds_each(request, len(groups))
    judge = yardstick(groups, "evaluations" if request.name == "evaluations" else request.unit)
    is_mean = statistic == "mean"
    return Measure(
        Scale(f"{statistic} {judge.unit}", "log", True),
        f"{statistic} number of {judge.unit} {waiting_for(groups, judge)}",
        [_LOWER],
        bars_of(request),
        estimate,
        lambda group: judge.times(group).stop,
        judge.is_to_rule,
        judge.times,
    )


MEASURES: dict[str, Callable[[Request, list[Group], Predictions, Names], Measure]] = {
    "fitness": fitness,
    "held": fitness,
    "runtime": runtime,
    "evaluations": runtime,
    "success": success,
}
