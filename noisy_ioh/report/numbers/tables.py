"""The report's tables. docs/report.md defines their columns."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from .groups import Group, ert
from .predictions import Predictions
from .samples import Sample, ratio_interval, success_interval
from .significance import holm, mann_whitney, welch

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_TEST_COLUMNS = [
    *("problem", "n", "measure", "stop", "a", "b"),
    *("welch_p", "mann_whitney_p", "holm_p", "a12"),
]


def _key(group: Group) -> dict[str, Any]:
    return {"problem": group.problem, "algorithm": group.series, "n": group.n}


def _success(sample: Sample) -> dict[str, Any]:
    runs, successes = len(sample.values), int(sample.finished.sum())
    described = {"unit": sample.unit, "stop": sample.stop, "runs": runs, "successes": successes}
    return described | {"success_rate": successes / runs}


def _spread(sample: Sample) -> dict[str, float]:
    low, high = sample.mean_interval()
    quantiles = {name: sample.quantile(level) for name, level in _QUANTILES.items()}
    return {"mean": sample.mean, "mean_low": low, "mean_high": high, "sd": sample.sd} | quantiles


def _censoring(sample: Sample) -> dict[str, Any]:
    at_least = math.nan if sample.complete else float(sample.values.mean())
    return {"mean_at_least": at_least, "dominated": sample.dominated}


def summary(groups: list[Group]) -> pd.DataFrame:
    rows = []
    for group in groups:
        sample, hits = group.success_sample, group.hits
        rows.append(
            _key(group)
            | _success(sample)
            | {"mean": sample.mean, **_censoring(sample), "median": sample.quantile(0.5)}
            | {"best_true": group.best_true.mean}
            | {"target": group.target, "target_kind": group.target_kind}
            | {"ert": float(ert(group.charged(hits), hits))}
            | {"reached_target": int(np.isfinite(hits).sum())}
            | {"final_true": group.final_true.mean if group.final_true else math.nan}
            | (_at_the_budget(group) if group.runs_to_budget else {})
            | group.parameters
        )
    return pd.DataFrame(rows)


def _at_the_budget(group: Group) -> dict[str, Any]:
    """Such runs all take the same time, and succeed by what they hold then."""
    no_runtime = dict.fromkeys(("mean", "mean_at_least", "median"), math.nan) | {"dominated": False}
    return (
        _success(Sample(group.evaluations, group.successes, "evaluations", "budget")) | no_runtime
    )


def runtimes(groups: list[Group], predict: Predictions) -> pd.DataFrame:
    rows = []
    for group in groups:
        for measure, sample in group.samples.items():
            low, high = success_interval(int(sample.finished.sum()), len(sample.values))
            theory = predict(group if measure == "iterations" else None)
            rows.append(
                _key(group)
                | {"measure": measure, **_success(sample), "success_low": low, "success_high": high}
                | _spread(sample)
                | _censoring(sample)
                | {"exact_mean": theory.mean, "paper_bound": theory.bound}
                | group.parameters
            )
    return pd.DataFrame(rows)


def fitness(groups: list[Group]) -> pd.DataFrame:
    return _distributions((group, group.best_true) for group in groups)


def held(groups: list[Group]) -> pd.DataFrame:
    return _distributions((group, group.final_true) for group in groups if group.final_true)


def _distributions(samples: Iterable[tuple[Group, Sample]]) -> pd.DataFrame:
    return pd.DataFrame(
        _key(group) | {"runs": len(group.runs)} | _spread(sample) | group.parameters
        for group, sample in samples
    )


def spread_targets(groups: list[Group], most: int) -> Floats:
    """Values that runs on one problem and size reached, from worst to best, and their target."""
    sign = groups[0].scenario.sign
    values = np.unique(sign * np.concatenate([group.reached_values() for group in groups]))
    places = np.linspace(len(values) - 1, 0, min(most, len(values))).round().astype(int)
    targets = [sign * group.target for group in groups if not math.isnan(group.target)]
    return np.asarray(sign * np.unique(np.append(values[places], targets)))


def by_size(groups: list[Group]) -> Iterator[list[Group]]:
    for _, members in itertools.groupby(groups, key=lambda group: (group.problem, group.n)):
        yield list(members)


def expected_runtimes(groups: list[Group], targets: Sequence[float] | None) -> pd.DataFrame:
    rows = []
    for rivals in by_size(groups):
        chosen = spread_targets(rivals, 9) if targets is None else np.array(targets, dtype=float)
        for group in rivals:
            for target, hits in zip(chosen, group.hitting_times(chosen), strict=True):
                low, high = ratio_interval(group.charged(hits), np.isfinite(hits))
                rows.append(
                    _key(group)
                    | {"target": target, "unit": "evaluations", "runs": len(hits)}
                    | {"successes": int(np.isfinite(hits).sum())}
                    | {
                        "ert": float(ert(group.charged(hits), hits)),
                        "ert_low": low,
                        "ert_high": high,
                    }
                    | {"ert_spent": float(ert(np.minimum(hits, group.evaluations), hits))}
                    | group.parameters
                )
    return pd.DataFrame(rows)


def pairwise_tests(groups: list[Group], most_rivals: float = math.inf) -> pd.DataFrame:
    """Among more rivals than that, only those whose shared parameters are equal are compared."""
    rows = []
    for rivals in by_size(groups):
        samples = [_tested(group) for group in rivals]
        for (a, of_a), (b, of_b) in itertools.combinations(zip(rivals, samples, strict=True), 2):
            if len(rivals) > most_rivals and any(
                b.parameters.get(k, v) != v for k, v in a.parameters.items()
            ):
                continue
            one_algorithm = a.scenario.specs.get("optimizer") == b.scenario.specs.get("optimizer")
            for measure, sample in of_a.items():
                # Runtimes to different stop rules measure different things, as do generations.
                comparable = measure in of_b and (one_algorithm or measure != "iterations")
                if measure in a.samples and a.scenario.target != b.scenario.target:
                    comparable &= measure == "first_hit" and a.target == b.target
                if comparable and (other := of_b[measure]).stop == sample.stop:
                    p, effect = mann_whitney(sample, other)
                    pair = a.problem, a.n, measure, sample.stop, a.series, b.series
                    rows.append((*pair, welch(sample, other), p, math.nan, effect))
    table = pd.DataFrame(rows, columns=_TEST_COLUMNS)
    for _, family in table.groupby(["problem", "n", "measure"]):
        table.loc[family.index, "holm_p"] = holm(family["mann_whitney_p"].to_numpy())
    return table.sort_values(["problem", "n", "measure"], kind="stable", ignore_index=True)


def _tested(group: Group) -> dict[str, Sample]:
    at_the_end = (
        {"final_true": group.final_true} if group.runs_to_budget and group.final_true else {}
    )
    return {"best_true": group.best_true} | at_the_end | group.samples
