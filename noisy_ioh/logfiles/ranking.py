"""Which of a log's values is better.

ioh logs raw_y, which comes before inversion, `transform_objectives` and penalties, yet states the
direction of the final value. The index names the row that was really best, so the rows can show
whether raw_y follows that direction, runs against it, or does neither.
"""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from ..core.errors import NoisyIOHError
from ..core.notes import Notes
from ..core.precision import precision_note
from ..core.rounding import ROUNDING, nearly_equal
from .model import Run, Scenario

_ROW_RESOLUTION = 2e-10  # ioh writes ten decimals, and ignores gains below 1e-10
_FITNESS_ATTRIBUTES = ("best_noisy", "final_true", "final_stored", "optimum")


def settle_directions(scenarios: list[Scenario], notes: Notes) -> None:
    """Reverse a scenario's direction, or mark it as unranked, where its rows ask for that."""
    doubtful = [scenario for scenario in scenarios if not scenario.holds_fitness]
    verdicts = [_directions_that_fit(scenario) for scenario in doubtful]
    keys = [(scenario.problem, scenario.maximize) for scenario in doubtful]
    reversed_problems = {key for key, fit in zip(keys, verdicts, strict=True) if fit == {-1}}
    for scenario, key, fit in zip(doubtful, keys, verdicts, strict=True):
        if not fit:
            scenario.ranked = False
            notes.add(
                "unranked",
                f"the rows of {scenario.source} cannot tell which point of {scenario.problem} is "
                "better: they hold ioh's raw_y, from before penalties or a transformation. Each "
                "run's best_true is the raw_y of its best point; reports and exports leave these "
                "runs out. `noisy-ioh run` into a new folder logs the final values",
            )
        elif -1 in fit and key in reversed_problems:
            scenario.maximize = not scenario.maximize
            notes.add(
                "reversed",
                f"the logged raw_y of {scenario.problem} runs against the problem's direction, "
                f"so its {'highest' if scenario.maximize else 'lowest'} values are read as best",
                scenario.problem,
            )
        elif not scenario.ours:
            for run in scenario.runs:
                _take_best_row(run, scenario.sign)


def _take_best_row(run: Run, sign: int) -> None:
    """Where a logger skipped improvements, a row can be better than the index knows."""
    row = int(np.nanargmax(sign * run.raw_y))
    if run.best_row is None or sign * (run.raw_y[row] - run.raw_y[run.best_row]) > 0:
        run.best_row, run.best_true = row, float(run.raw_y[row])


def _directions_that_fit(scenario: Scenario) -> set[int]:
    """In the result, 1 stands for the stated direction, and -1 for the opposite one."""
    runs = [run for run in scenario.runs if run.best_row is not None]
    fitting = {
        way for way in (1, -1) if all(_fits(r, way * scenario.sign, scenario.ours) for r in runs)
    }
    if 1 in fitting:
        return fitting
    # A better-looking row after the best one may also come from a logger that skips improvements.
    if any(_beaten(run, scenario.sign, run.best_row) for run in runs):
        return fitting
    return {1} if not scenario.ours and _is_on_a_schedule(runs) else set()


def _fits(run: Run, sign: int, rows_are_improvements: bool) -> bool:
    assert run.best_row is not None
    if rows_are_improvements and np.any(sign * np.diff(run.raw_y[: run.best_row + 1]) <= 0):
        return False
    return not _beaten(run, sign, None)


def _beaten(run: Run, sign: int, before_row: int | None) -> bool:
    assert run.best_row is not None
    best = float(sign * run.raw_y[run.best_row])
    slack = _ROW_RESOLUTION + ROUNDING * abs(best) if np.isfinite(best) else 0
    return bool(np.any(sign * run.raw_y[:before_row] > best + slack))


def _is_on_a_schedule(runs: list[Run]) -> bool:
    """Whether rows were logged at set evaluations, and not at each improvement."""
    moments = [run.at[:-1] for run in runs if len(run.at) > 2]
    longest = max(moments, key=len, default=np.zeros(0))
    shared = len(moments) > 1 and all(np.array_equal(m, longest[: len(m)]) for m in moments)
    return any(run.at[0] > 1 for run in runs) or (shared and longest[-1] > len(longest))


def _full_values(theirs: list[Run], ours: list[Run]) -> dict[float, float]:
    """Map the ten decimals of ioh's rows to the value that our runs or an index have in full."""
    known = sorted({it for run in ours for it in run.raw_y.tolist()}, key=lambda it: -len(repr(it)))
    return {round(it, 10): it for it in [*sorted(run.best_true for run in theirs), *known]}


def _respell(runs: list[Run], spelling: dict[float, float]) -> None:
    for run in runs:
        rows = [spelling.get(value, value) for value in run.raw_y.tolist()]
        run.raw_y, run.best_true = np.array(rows), spelling.get(run.best_true, run.best_true)
        for key in run.attributes.keys() & _FITNESS_ATTRIBUTES:
            run.attributes[key] = spelling.get(run.attributes[key], run.attributes[key])


def merge_near_values(scenarios: list[Scenario], notes: Notes) -> None:
    """Give values that differ by rounding alone, on one problem and size, their shortest spelling.

    Where our runs' best values are too close to tell apart, each value stays as it was logged.
    """
    rivals: dict[tuple[str, int], tuple[list[Run], list[Run]]] = defaultdict(lambda: ([], []))
    for scenario in scenarios:
        rivals[scenario.problem, scenario.n][scenario.ours].extend(scenario.runs)
    for where, (theirs, ours) in rivals.items():
        hits = (run.best_true for run in ours if "first_hit" in run.attributes)
        bests = [run.best_true for run in ours]
        if note := precision_note(*where, bests, min(hits, key=abs, default=None)):
            notes.add("too close", note)
            continue
        if theirs and ours:
            _respell(theirs, _full_values(theirs, ours))
        values = np.unique(np.concatenate([run.raw_y for run in theirs + ours]))
        values = values[np.isfinite(values)]
        if np.any(values % 1) and (spelling := _spellings(values.tolist())):
            _respell(theirs + ours, spelling)


def _spellings(ascending: list[float]) -> dict[float, float]:
    groups = [[ascending[0]]]
    for value in ascending[1:]:
        if nearly_equal(groups[-1][0], value):
            groups[-1].append(value)
        else:
            groups.append([value])
    spelling: dict[float, float] = {}
    for group in groups:
        short = float(f"{group[0]:.7g}")
        if not nearly_equal(short, group[0]):
            short = min(group, key=lambda value: len(repr(value)))
        spelling |= {value: short for value in group if value != short}
    return spelling


def comparable(scenarios: list[Scenario]) -> list[Scenario]:
    """Keep the scenarios that can be ranked. Rename problems whose values differ in meaning."""
    ranked = [scenario for scenario in scenarios if scenario.ranked]
    if not ranked:
        raise NoisyIOHError(
            f"the rows of {scenarios[0].source} cannot tell which point is better, as they hold "
            "values from before penalties or a transformation; read_runs still opens them"
        )
    sources = Counter(name for name, _ in {(s.problem, s.problem_source) for s in ranked if s.ours})
    ranked = [
        replace(
            scenario,
            problem=f"{scenario.problem} ({scenario.problem_source})",
            problem_spec=scenario.problem,
        )
        if scenario.problem_source and sources[scenario.problem] > 1
        else scenario
        for scenario in ranked
    ]
    adjusted = {
        scenario.problem
        for scenario in ranked
        if scenario.ours and any("best_raw" in run.attributes for run in scenario.runs)
    }
    return [
        replace(scenario, problem=f"{scenario.problem} (raw values)")
        if scenario.problem in adjusted
        and (not scenario.holds_fitness or scenario.is_named_problem)
        else scenario
        for scenario in ranked
    ]
