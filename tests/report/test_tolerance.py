import math

import numpy as np
import pytest
from scipy.optimize import brentq

from noisy_ioh import Report, theory
from noisy_ioh.report.numbers.tolerance import crossing
from tests.helpers import campaign

SETTING = {"problem": "OneMax", "reevaluation": "always"}


def chance(q, n=16):
    return theory.success_probability(n, 1000, noise=f"bitwise(q={q})", **SETTING)


def exact(level, n=16):
    return brentq(lambda q: chance(q, n) - level, 0.01, 6)


@pytest.mark.parametrize(
    ("rates", "runs", "level"),
    [
        (np.geomspace(0.25, 4, 13), 30, 0.5),
        (np.geomspace(0.25, 4, 9), 100, 0.9),
        (np.linspace(0, 3, 7), 100, 0.5),
        (np.geomspace(0.03, 6, 4), 5000, 0.5),  # so coarse that the shape between matters most
    ],
)
def test_the_interval_covers_the_exact_tolerance(rates, runs, level):
    rng, truth, repeats = np.random.default_rng(0), exact(level), 400
    counts = rng.binomial(runs, list(map(chance, rates)), (repeats, len(rates)))
    found = [crossing(rates, row, np.full(len(rates), runs), level) for row in counts]
    values, lows, highs = np.transpose([it[:3] for it in found])
    assert np.mean((lows <= truth) & (truth <= highs)) > 0.95 - 3 * math.sqrt(0.05 * 0.95 / repeats)
    if len(rates) > 4:
        assert np.mean(values) == pytest.approx(truth, rel=0.04)
        assert np.median(highs - lows) < 9 * values.std()


@pytest.mark.parametrize(
    ("successes", "expected"),
    [
        ([50, 50, 50], (4, 4, math.inf, "at least")),
        ([2, 0, 0], (1, 0, 1, "at most")),
        ([50, 50, 0], (math.sqrt(8), 2, 4, "")),
        ([5, 50, 0], (math.sqrt(8), 2, 4, "")),  # a little noise helps
    ],
)
def test_bounds(successes, expected):
    found = crossing(np.array([1.0, 2, 4]), np.array(successes), np.full(3, 50), 0.5)
    assert found == pytest.approx(expected)


@pytest.mark.slow
def test_the_tolerance_of_real_runs():
    logs = campaign(
        n=[12, 16],
        noise="bitwise(q=geomspace(0.5, 4, 7))",
        runs=200,
        max_iterations=1000,
        **SETTING,
    )
    report = Report(logs)
    for row in report.tolerance("noise_q", level=0.7).itertuples():
        assert row.exact == pytest.approx(exact(0.7, row.n), rel=1e-4)
        assert row.low < row.value < row.high < 1.3 * row.low
        assert abs(row.value - row.exact) < row.high - row.low
    (row,) = report.tolerance("noise_q", n=16, only="q=4)").itertuples()
    assert (row.value, row.censored, row.bound) == (4, True, "at most")
