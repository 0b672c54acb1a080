"""What a figure can show of a group: a mean with its interval, and what the theory expects."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...core.errors import NoisyIOHError
from ..numbers.groups import Group
from ..numbers.samples import Sample, success_interval
from .view import View


class Estimate(NamedTuple):
    mean: float = math.nan
    low: float = math.nan
    high: float = math.nan
    at_least: float = math.nan  # instead of the mean, where runs are censored
    dominated: float = math.nan  # the mean again, where a few runs carry it
    exact: float = math.nan
    bound: float = math.nan


class Measure(NamedTuple):
    subject: str
    unit: str
    of: Callable[[Group], Estimate]
    is_time: bool = False
    suffixes: dict[str, str] | None = None  # for the series' labels


def describe_rule(stop: str, group: Group) -> str:
    if stop.endswith(" evaluated"):
        return f"until the target ({group.target_kind}) is evaluated"
    return f"to the stop rule '{stop}'"


def _plain(sample: Sample | None) -> Estimate:
    return Estimate(sample.mean, *sample.mean_interval()) if sample else Estimate()


def fitness(view: View) -> Measure:
    subject = "best true fitness, mean and 95% interval"
    return Measure(subject, "best true fitness", lambda group: _plain(group.best_true))


def held(view: View) -> Measure:
    if not any(group.final_true for group in view.groups):
        raise NoisyIOHError(f"the logs of {view.problem} record no held solution")
    subject = "true fitness of the solution held at the end, mean and 95% interval"
    return Measure(subject, "held true fitness", lambda group: _plain(group.final_true))


def success(view: View) -> Measure:
    def rate(group: Group) -> Estimate:
        count, runs = int(group.successes.sum()), len(group.runs)
        return Estimate(count / runs, *success_interval(count, runs))

    stop, suffixes = _stops(view, lambda group: group.stop)
    shares = {"budget": "end on an optimum", None: "meet their [stop rule]"}
    share = shares.get(stop) or f"meet the stop rule '{stop}'"
    if stop and stop.endswith(" evaluated"):
        share = f"evaluate the target ({view.groups[-1].target_kind})"
    return Measure(
        "success rate and 95% interval", f"share of runs that {share}", rate, False, suffixes
    )


def runtime(view: View) -> Measure:
    if all(group.main_sample.unit == "iterations" for group in view.groups):
        return _time(view, "iterations")
    has_foreign = any("iterations" not in group.samples for group in view.groups)
    return _time(view, "first_hit") if has_foreign else evaluations(view)


def evaluations(view: View) -> Measure:
    to_rule = all(group.main_sample is not group.samples["first_hit"] for group in view.groups)
    return _time(view, "evaluations" if to_rule else "first_hit")


def _stops(view: View, stop_of: Callable[[Group], str]) -> tuple[str | None, dict[str, str]]:
    """The one stop rule of all series, or else a suffix for each that names its own."""
    stops: dict[str, dict[str, None]] = {}
    for group in view.groups:
        stops.setdefault(view.name_of(group), {})[stop_of(group)] = None
    if len({stop for own in stops.values() for stop in own}) == 1:
        return stop_of(view.groups[-1]), {}
    return None, {name: f" [{', '.join(own)}]" for name, own in stops.items()}


def _time(view: View, measure: str) -> Measure:
    def estimate(group: Group) -> Estimate:
        sample, exact, bound = group.samples[measure], math.nan, math.nan
        if measure != "first_hit":
            theory = view.predict(group)
            exact, bound = (
                theory.in_unit(value, measure) for value in (theory.exact, theory.bound)
            )
        at_least = math.nan if sample.complete else float(sample.values.mean())
        dominated = sample.mean if sample.dominated else math.nan
        return Estimate(*_plain(sample)[:3], at_least, dominated, exact, bound)

    stop, suffixes = _stops(view, lambda group: group.samples[measure].stop)
    rule = describe_rule(stop, view.groups[-1]) if stop else "to each [stop rule]"
    unit = view.groups[0].samples[measure].unit
    return Measure(f"{unit} {rule}, mean and 95% interval", unit, estimate, True, suffixes)


MEASURES: dict[str, Callable[[View], Measure]] = {
    "fitness": fitness,
    "held": held,
    "runtime": runtime,
    "evaluations": evaluations,
    "success": success,
}
