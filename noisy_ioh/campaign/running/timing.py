"""How long runs can take, from a brief measurement."""

import math
import time
from typing import NamedTuple

from ...core.blame import blamed
from ...core.limits import MAX_BUDGET
from ...logfiles.format import record_texts
from ...logfiles.plan import OPERATOR_KINDS
from ...rules import most_evaluations
from ..planning.setting import Setting

_SECONDS_PER_SETTING = 0.03
_SECONDS = 3.0  # then settings take the slowest pace that was measured for their kind
_MARGIN = 2  # a machine's speed is not steady
# A kernel may jump over iterations on the way to the optimum, but performs each one once it is
# there. A brief trial of a run that goes on at the optimum sees too little of that.
_LEAST_SECONDS_PER_EVALUATION_TO_THE_END = 1e-7


class _Pace(NamedTuple):
    seconds_per_evaluation: float
    evaluations_per_iteration: float


def budget_in_evaluations(setting: Setting) -> float:
    rules = setting.rules
    if min(rules.max_iterations, rules.max_evaluations) == MAX_BUDGET:
        return math.inf
    if setting.is_foreign:
        return rules.max_evaluations
    return most_evaluations(rules, setting.algorithm(), setting.built.get("reevaluation"))


def longest_runs(settings: list[Setting]) -> dict[object, float]:
    """Bound the seconds of one run that uses its whole budget, for each setting's key."""
    by_scenario: dict[object, _Pace] = {}
    by_kind: dict[object, _Pace] = {}
    seconds: dict[object, float] = {}
    left = _SECONDS
    for setting in sorted(settings, key=lambda setting: -setting.cell.n):
        cell, rules, declared = setting.cell, setting.rules, budget_in_evaluations(setting)
        if math.isinf(declared):
            seconds[cell.key] = math.inf
            continue
        specs = (str(getattr(cell, kind)) for kind in (*OPERATOR_KINDS, "problem", "engine"))
        kind = tuple(spec.partition("(")[0] for spec in specs)
        if cell.scenario not in by_scenario and (left > 0 or kind not in by_kind):
            started = time.monotonic()
            by_scenario[cell.scenario] = pace = _measure(setting)
            left -= time.monotonic() - started if kind in by_kind else 0  # the first one compiles
            by_kind[kind] = max(pace, by_kind.get(kind, pace))
        pace = by_scenario.get(cell.scenario, by_kind[kind])
        # An algorithm may spend more in an iteration than it declares.
        seen = min(pace.evaluations_per_iteration * rules.max_iterations, rules.max_evaluations)
        least = _LEAST_SECONDS_PER_EVALUATION_TO_THE_END * (cell.stop == "budget")
        seconds[cell.key] = _MARGIN * max(pace.seconds_per_evaluation, least) * max(declared, seen)
    return seconds


def _measure(setting: Setting) -> _Pace:
    evaluations = iterations = run = 0
    with blamed(f"a trial run of {setting.description}"):
        runner = setting.runner()
        runner(1, None, time.monotonic())  # compiling is no part of the pace
        started, deadline = time.perf_counter(), time.monotonic() + _SECONDS_PER_SETTING
        while not run or time.monotonic() < deadline:
            record = runner(run := run + 1, None, deadline)
            record_texts(record, setting.cell.instance, run)  # which costs as much as a short run
            evaluations += record.result.evaluations
            iterations += max(0, record.result.iterations or 0)
    spent = time.perf_counter() - started
    return _Pace(spent / max(1, evaluations), evaluations / iterations if iterations else 0)


def duration(seconds: float) -> str:
    """The time as text, rounded up to a unit that suits a forecast."""
    for unit, size, most in (("s", 1, 90), ("min", 60, 90), ("h", 3600, 48), ("days", 86400, 730)):
        if seconds <= size * most:
            return f"{max(1, math.ceil(seconds / size))} {unit}"
    return f"{math.ceil(seconds / (365 * 86400)):,} years"
