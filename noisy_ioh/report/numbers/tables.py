"""The report's tables. docs/report.md defines their columns."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from .groups import UNITS, Group, by_size
from .names import grid_name
from .predictions import Prediction
from .samples import Sample, success_interval
from .significance import holm, mann_whitney, welch
from .yardstick import BEST, FINAL, FIRST_HIT, have_equal_budgets, outcome, strata

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_TEST_COLUMNS = [
    *("problem", "n", "measure", "stop", "a", "b"),
    *("welch_p", "mann_whitney_p", "holm_p", "a12", "budgets"),
]


def _key(group: Group) -> dict[str, Any]:
    return {"problem": group.problem, "algorithm": group.series, "n": group.n}


def _details(group: Group) -> dict[str, Any]:
    """The last columns, which depend on the study."""
    return group.parameters | ({"name": grid_name(group)} if group.key.title else {})


def _success(sample: Sample) -> dict[str, Any]:
    runs, successes = len(sample.values), int(sample.finished.sum())
    described = {"unit": sample.unit, "stop": sample.stop, "runs": runs, "successes": successes}
    return described | {"success_rate": successes / runs}


def _spread(sample: Sample) -> dict[str, float]:
    low, high = sample.mean_interval()
    quantiles = {name: sample.quantile(share) for name, share in _QUANTILES.items()}
    return {"mean": sample.mean, "mean_low": low, "mean_high": high, "sd": sample.sd} | quantiles


def _censoring(sample: Sample) -> dict[str, Any]:
    at_least = math.nan if sample.complete else float(sample.values.mean())
    return {"mean_at_least": at_least, "dominated": sample.dominated}


def summary(groups: list[Group]) -> pd.DataFrame:
    rows = []
    for group in groups:
        sample = outcome(group)
        times = {"mean": sample.mean, **_censoring(sample), "median": sample.quantile(0.5)}
        if sample.stop == "budget":  # such runs all take the same time
            times = dict.fromkeys(times, math.nan) | {"dominated": False}
        rows.append(
            _key(group)
            | _success(sample)
            | times
            | {"best_true": group.best_true.mean}
            | {"target": group.target.value, "target_kind": group.target.kind}
            | {"ert": float(group.ert(group.hits))}
            | {"reached_target": int(np.isfinite(group.hits).sum())}
            | {"final_true": group.final_true.mean if group.final_true else math.nan}
            | _details(group)
        )
    return pd.DataFrame(rows)


def runtimes(groups: list[Group], predict: Callable[[Group | None], Prediction]) -> pd.DataFrame:
    rows = []
    for group in groups:
        for measure, sample in group.runtimes.items():
            low, high = success_interval(int(sample.finished.sum()), len(sample.values))
            theory = predict(group if measure == "iterations" else None)
            rows.append(
                _key(group)
                | {"measure": measure, **_success(sample), "success_low": low, "success_high": high}
                | _spread(sample)
                | _censoring(sample)
                | {"exact_mean": theory.mean, "paper_bound": theory.bound}
                | _details(group)
            )
    return pd.DataFrame(rows)


def fitness(groups: list[Group]) -> pd.DataFrame:
    return _distributions((group, group.best_true) for group in groups)


def held(groups: list[Group]) -> pd.DataFrame:
    return _distributions((group, group.final_true) for group in groups if group.final_true)


def _distributions(samples: Iterable[tuple[Group, Sample]]) -> pd.DataFrame:
    return pd.DataFrame(
        _key(group) | {"runs": len(group.runs)} | _spread(sample) | _details(group)
        for group, sample in samples
    )


def spread_targets(groups: list[Group], most: int) -> Floats:
    """Values that runs on one problem and size reached, from worst to best, and their target."""
    sign = groups[0].scenario.sign
    values = np.unique(sign * np.concatenate([group.reached_values() for group in groups]))
    places = np.linspace(len(values) - 1, 0, min(most, len(values))).round().astype(int)
    targets = [sign * it.target.value for it in groups if not it.target.by_instance]
    return np.asarray(sign * np.unique(np.append(values[places], targets)))


def expected_runtimes(groups: list[Group], targets: Sequence[float] | None) -> pd.DataFrame:
    rows = []
    for rivals in by_size(groups):
        chosen = spread_targets(rivals, 9) if targets is None else np.array(targets, dtype=float)
        for group in rivals:
            for target, hits in zip(chosen, group.hitting_times(chosen), strict=True):
                successes = int(np.isfinite(hits).sum())
                low, high = group.ert_interval(hits)
                spent = np.minimum(hits, group.spent["evaluations"])
                rows.append(
                    _key(group)
                    | {"target": target, "unit": "evaluations", "runs": len(hits)}
                    | {"successes": successes}
                    | {"ert": float(group.ert(hits)), "ert_low": low, "ert_high": high}
                    | {"ert_spent": spent.sum() / successes if successes else math.inf}
                    | _details(group)
                )
    return pd.DataFrame(rows)


def pairwise_tests(groups: list[Group], most_rivals: float = math.inf) -> pd.DataFrame:
    """Tests for each pair; among more than `most_rivals`, for those with equal parameters."""
    rows: list[tuple[object, ...]] = []
    for rivals in by_size(groups):
        for a, b in itertools.combinations(rivals, 2):
            is_alike = all(b.parameters.get(k, v) == v for k, v in a.parameters.items())
            if is_alike or len(rivals) <= most_rivals:
                rows += _tests_of(a, b)
    table = pd.DataFrame(rows, columns=_TEST_COLUMNS)
    for _, family in table.groupby(["problem", "n", "measure"]):
        table.loc[family.index, "holm_p"] = holm(family["mann_whitney_p"].to_numpy())
    return table.sort_values(["problem", "n", "measure"], kind="stable", ignore_index=True)


def _tests_of(a: Group, b: Group) -> Iterator[tuple[object, ...]]:
    """Runtimes to different stop rules measure different things, as do unlike generations."""
    units = UNITS if a.key.part("optimizer") == b.key.part("optimizer") else ["evaluations"]
    fair = [unit for unit in units if have_equal_budgets(a, b, unit)]
    budgets = f"equal {fair[-1]}" if fair else "unequal"
    pairs = {BEST: (a.best_true, b.best_true)}
    if a.runs_to_budget and b.runs_to_budget and a.final_true and b.final_true:
        pairs[FINAL] = a.final_true, b.final_true
    for measure, sample in a.runtimes.items():
        other = b.runtimes.get(measure)
        if measure == FIRST_HIT:
            has_one_target = a.target.agrees_with(b.target)
        else:
            has_one_target = a.scenario.target == b.scenario.target
        if other and other.stop == sample.stop and sample.unit in units and has_one_target:
            pairs[measure] = sample, other
    for measure, (first, second) in pairs.items():
        by_welch = p = effect = math.nan
        if fair or measure not in (BEST, FINAL):
            by_welch, (p, effect) = welch(first, second), mann_whitney(first, second, strata(a, b))
        names = a.problem, a.n, measure, first.stop, a.series, b.series
        yield *names, by_welch, p, math.nan, effect, budgets if measure in (BEST, FINAL) else ""
