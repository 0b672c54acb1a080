import math

import numpy as np
import pytest
from scipy import stats

from noisy_ioh.report.numbers.samples import Sample
from noisy_ioh.report.numbers.significance import holm, mann_whitney, welch


def sample(finished, censored=()):
    flags = np.array([True] * len(finished) + [False] * len(censored))
    return Sample(np.array([*finished, *censored], dtype=float), flags)


def test_censored_runs_give_no_mean_and_only_the_quantiles_that_were_seen():
    partly = sample([1, 2, 3, 4], [10])
    assert np.isnan([partly.mean, partly.sd, *partly.mean_interval(), partly.quantile(0.8)]).all()
    assert [partly.quantile(level) for level in (0.125, 0.5, 0.75)] == [1.5, 3, 4]
    assert math.isnan(sample([1, 5, 6, 7], [2]).quantile(0.5))
    assert math.isnan(sample([], [3, 3]).quantile(0.05))


def test_the_bootstrap_interval_has_the_normal_width():
    values = np.random.default_rng(0).normal(size=5000)
    low, high = sample(values).mean_interval()
    assert (high - low) / 2 == pytest.approx(1.96 * stats.sem(values), rel=0.08)
    assert low < values.mean() < high


def test_a_mean_that_a_few_runs_carry_is_flagged():
    exponential = stats.expon.ppf(np.linspace(0.004, 0.996, 128))
    assert not sample(exponential).dominated
    assert sample([*exponential, 100]).dominated


def test_welch():
    a, b = [1, 2, 4, 9], [3, 8, 9, 20, 30]
    expected = stats.ttest_ind(a, b, equal_var=False).pvalue
    assert welch(sample(a), sample(b)) == pytest.approx(expected)
    assert welch(sample(a), sample([7, 7])) == pytest.approx(stats.ttest_1samp(a, 7).pvalue)
    for other in (sample([0.3] * 7), sample([1]), sample(a, [50])):
        assert math.isnan(welch(sample([0.1] * 7), other))


def test_mann_whitney_ranks_censored_runs_last():
    assert mann_whitney(sample([1, 2, 3]), sample([4, 5], [6])) == pytest.approx((0.1, 0))
    assert mann_whitney(sample([1, 9]), sample([2], [5]))[1] == (0 + 0 + 1 + 0.5) / 4
    assert np.isnan(mann_whitney(sample([], [5, 5]), sample([], [9, 9]))).all()
    assert mann_whitney(sample([2, 2]), sample([1, 1])) == pytest.approx((math.nan, 1), nan_ok=True)


def test_holm():
    adjusted = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.9]))
    assert adjusted == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.9], nan_ok=True)


@pytest.mark.parametrize("levels", [2, 10, 10**9])
@pytest.mark.parametrize(("size", "shift"), [(8, 0.3), (9, 0), (40, 0.3), (500, 0.9)])
def test_mann_whitney_equals_scipys(levels, size, shift):
    rng = np.random.default_rng(size)
    a, b = (np.floor(levels * (rng.random(size + more) + more * shift)) for more in (0, 1))
    expected = stats.mannwhitneyu(a, b)
    effect = expected.statistic / len(a) / len(b)
    assert mann_whitney(sample(a), sample(b)) == pytest.approx((expected.pvalue, effect), 1e-9, 0)
