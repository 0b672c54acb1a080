from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh.paper import comparison, figures
from noisy_ioh.report.numbers.samples import Sample
from tests.helpers import cli


@pytest.mark.slow
def test_a_short_reproduction_meets_the_paper():
    output = cli("reproduce", "--max-n", 128, "--out", "paper")
    assert output.count("Welch's test") == 2
    for name in ("paper-fitness.png", "paper-runtime.pdf"):
        assert Path("paper-report/figures", name).stat().st_size > 10_000
    points = pd.read_csv("paper-report/tables/paper-comparison.csv")
    assert len(points) == 40 + 35
    assert points.distance.abs().max() < 5
    assert (points.distance.abs() < 3).mean() >= 0.95

    runs = noisy_ioh.read_runs("paper")
    assert len(runs) == 8 * 5 * 128
    never = runs.query("reevaluation == 'never' and noise == 'bitwise(q=1)'")
    reruns = pd.read_csv("paper-report/tables/paper-reruns.csv")
    assert len(reruns) == (~never.success).sum() > 0
    for n, own in never.groupby("n"):
        total = own.query("success").iterations.sum() + reruns[reruns.n == n].iterations.sum()
        means = points.query("reevaluation == 'never' and q == '1' and n == @n")["mean"].tolist()
        assert means == pytest.approx([own.best_true.mean() / n, total / 128 / n**2])


def test_a_rerun_that_stays_unfinished_is_shown_as_censored():
    values = np.linspace(1, 2, 128)
    samples = {
        (comparison.RUNTIME, policy, q, 8): Sample.uncensored(values)
        for policy in comparison.POLICIES
        for q in comparison.RATES
    }
    samples[comparison.RUNTIME, "never", "1", 8] = Sample(values, values < 2)
    points = comparison.compare(samples)
    (point,) = points.query("censored > 0").itertuples()
    error = np.sqrt((values.var(ddof=1) + 5.827214**2) / 128)
    assert point.distance == pytest.approx((1.5 - 3.7109375) / error)
    assert ["iterations/n^2", "never", "1", ">-4.3"] in comparison.distance_table(points).rows
    assert "q=1, never" not in comparison.welch_matrix(samples, comparison.RUNTIME, 8)
    lines = figures.draw(comparison.RUNTIME, samples, points).axes[0].lines
    assert sum(line.get_marker() == "^" and line.get_ydata()[0] == 1.5 for line in lines) == 1
