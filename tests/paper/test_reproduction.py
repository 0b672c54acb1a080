import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh.paper import comparison, figures
from noisy_ioh.report.drawing.layouts import draw
from noisy_ioh.report.numbers.samples import Sample
from tests.helpers import cli


@pytest.mark.slow
def test_a_short_reproduction_meets_the_paper():
    output = cli("reproduce", "--max-n", 128, "--out", "paper")
    assert output.count("Welch's test") == 2
    page = Path("paper-report/index.html").read_text(encoding="utf-8")
    for text in (output, page):
        places = [text.index(it) for it in ("The paper found", "Our runs show", "75 points")]
        assert places == sorted(places)
    for name in ("paper-fitness.png", "paper-runtime.pdf"):
        assert Path("paper-report/figures", name).stat().st_size > 10_000
    points = pd.read_csv("paper-report/tables/paper-comparison.csv")
    assert len(points) == 40 + 35
    assert points.distance.abs().max() < 5
    assert (points.distance.abs() < 3).mean() >= 0.95

    runs = noisy_ioh.read_runs("paper")
    assert len(runs) == 8 * 5 * 128
    last = runs.query("n == 128 and noise == 'bitwise(q=1)' and best_true == n").reevaluation
    assert (
        f"At n = 128 and q = 1, {sum(last == 'never')} of 128 runs found the optimum without "
        f"re-evaluation, and {sum(last == 'always')} with it."
    ) in output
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
    (axes,) = draw(figures.chart_of(comparison.RUNTIME, samples, points)).axes
    lines = [line for line in axes.lines if len(line.get_xdata())]  # the legend's are empty
    assert sum(line.get_marker() == "x" for line in lines) == 8
    assert {x for line in lines for x in line.get_xdata()} == {8}  # the paper's crosses too
    arrows = [line for line in lines if not isinstance(line.get_marker(), str)]
    assert [line.get_xydata().tolist() for line in arrows] == [[[8, 1.5]]]
    crosses = [line.get_ydata()[0] for line in lines if line.get_marker() == "x"]
    assert sorted(crosses) == sorted(points.paper_mean)


@pytest.mark.parametrize(
    ("max_n", "failures", "finding"),
    [
        (64, {("always", "1", 64): 128, ("never", "1", 64): 2}, "Our runs show this too. At n = 64 "
         "and q = 1, 126 of 128 runs found the optimum without re-evaluation, and 0 with it."),
        (16, {("always", "1", 16): 20}, "Our runs show this too. At n = 16"),
        (8, {}, "Our runs are too small to show this"),
        (16, {}, "Our runs do not show this. At n = 16"),
        (16, {("always", "1", 16): 3}, "Our runs do not show this."),
        (32, {("always", "1", 16): 128}, "Our runs do not show this. At n = 32"),
        (16, {("never", "1", 16): 12}, "Our runs do not show this."),
        (64, {("always", "1", 64): 128, ("never", "1/n", 32): 40}, "Our runs do not show this. "
         "At n = 32 and q = 1/n, only 88 of 128"),
    ],
)  # fmt: skip
def test_the_verdict_follows_the_runs(max_n, failures, finding):
    sizes = [n for n in comparison.SIZES if n <= max_n]
    samples = {
        (comparison.FITNESS, *key): Sample.uncensored(
            np.where(np.arange(128) < failures.get(key, 0), 0.5, 1)
        )
        for key in itertools.product(comparison.POLICIES, comparison.RATES, sizes)
    }
    theirs, ours, distance = comparison.verdict(samples, comparison.compare(samples))
    assert theirs.startswith("The paper found") and ours.startswith(finding)
    assert distance.startswith(f"Of the paper's {8 * len(sizes)} points")
