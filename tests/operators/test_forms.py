import numpy as np
import pytest
from scipy import stats

from noisy_ioh import FlipCounts, NoisyIOHError, Reevaluation, ValueNoise


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: FlipCounts({0: 0.5, 1: 0.4}), "sum to 1"),
        (lambda: FlipCounts({0: -0.5, 1: 1.5}), "0 flips must be a probability"),
        (lambda: FlipCounts([float("nan"), 1]), "probability"),
        (lambda: FlipCounts({-1: 1}), "flip count"),
        (lambda: FlipCounts({1.5: 1}), "flip count"),
        (lambda: FlipCounts({}), "sum to 1"),
        (lambda: ValueNoise("gausian"), "Did you mean 'gaussian'"),
        (lambda: ValueNoise("cauchy", -1), "0 or more"),
        (lambda: Reevaluation(samples=0), "samples"),
    ],
)
def test_bad_data_is_refused(make, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        make()


@pytest.mark.parametrize(("n", "rate"), [(1, 0.3), (512, 512**-3), (10_000, 0.4), (5, 1), (5, 0)])
def test_binomial_table(n, rate):
    table = FlipCounts.binomial(n, rate).probabilities
    expected = stats.binom.pmf(np.arange(len(table)), n, rate)
    np.testing.assert_allclose(table, expected, rtol=1e-9, atol=1e-25)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.int64])
@pytest.mark.parametrize("count", [2, 12])
def test_flips_that_many_distinct_bits_of_a_copy(dtype, count):
    x = np.zeros(14, dtype)
    assert FlipCounts({count: 1})(x, np.random.default_rng(0)).sum() == count
    assert not x.any()
