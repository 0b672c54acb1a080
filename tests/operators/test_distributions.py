"""Each built-in operator against its definition, over all outcomes."""

import itertools

import numpy as np
import pytest
from scipy import stats

from noisy_ioh import NoisyIOHError
from noisy_ioh.plugins.recipes import resolve
from tests.helpers import SIGNIFICANCE, assert_counts

N = 6
MASKS = np.array(list(itertools.product((0, 1), repeat=N)))
FLIPS = MASKS.sum(axis=1)
NONE, ONE = (FLIPS == 0) * 1.0, (FLIPS == 1) / N


def independent(rate):
    return rate**FLIPS * (1 - rate) ** (N - FLIPS)


def assert_masks(kind, spec, x, probabilities):
    operator, rng = resolve(kind, spec).build(N), np.random.default_rng(0)
    masks = np.array([operator(x, rng) ^ x for _ in range(30_000)])
    assert_counts(np.bincount(masks @ 2 ** np.arange(N)[::-1], minlength=2**N), probabilities)


STANDARD = independent(1.5 / N)
POWER_LAW = np.arange(1, 4) ** -1.5 / np.sum(np.arange(1, 4) ** -1.5)


@pytest.mark.parametrize(
    ("kind", "spec", "probabilities"),
    [
        ("noise", "one-bit(q=0.3)", 0.7 * NONE + 0.3 * ONE),
        ("noise", "bitwise(q=2)", independent(2 / N)),
        ("noise", "pq(p=0.4, q=2)", 0.6 * NONE + 0.4 * independent(2 / N)),
        ("mutation", "one-bit", ONE),
        ("mutation", "k-bit(k=3)", (FLIPS == 3) / 20),
        ("mutation", "standard(chi=1.5)", STANDARD),
        ("mutation", "standard-redraw(chi=1.5)", STANDARD * (FLIPS > 0) / (1 - STANDARD[0])),
        ("mutation", "standard-shift(chi=1.5)", STANDARD * (FLIPS > 0) + STANDARD[0] * ONE),
        ("mutation", "heavy-tailed", POWER_LAW @ [independent(chi / N) for chi in (1, 2, 3)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_flip_masks(kind, spec, probabilities):
    assert_masks(kind, spec, np.array([1, 0, 0, 1, 1, 0]), probabilities)


@pytest.mark.parametrize(
    ("x", "per_bit"),
    [
        ([1, 1, 0, 1, 1, 1], [0.1, 0.1, 0.5, 0.1, 0.1, 0.1]),
        ([1] * N, [1 / N] * N),
        ([0] * N, [1 / N] * N),
    ],
)
def test_asymmetric_noise(x, per_bit):
    expected = 0.4 * NONE + 0.6 * (FLIPS == 1) * (MASKS @ per_bit)
    assert_masks("noise", "asymmetric(q=0.6)", np.array(x), expected)


@pytest.mark.parametrize(
    ("spec", "distribution"),
    [
        ("gaussian(sigma=2)", stats.norm(5, 2)),
        ("cauchy(scale=2)", stats.cauchy(5, 2)),
        ("uniform(radius=2)", stats.uniform(3, 4)),
        ("multiplicative-gaussian(sigma=0.2)", stats.norm(5, 1)),
    ],
)
def test_posterior_noise(spec, distribution):
    noise, rng = resolve("noise", spec).build(N), np.random.default_rng(0)
    values = [noise(5.0, rng) for _ in range(20_000)]
    assert stats.kstest(values, distribution.cdf).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("kind", "spec", "cause"),
    [
        ("noise", "one-bit(q=1.1)", "q must be a probability"),
        ("noise", "bitwise(q=7)", "q/n must be a probability"),
        ("noise", "pq(p=-1, q=1)", "p must be a probability"),
        ("mutation", "k-bit(k=7)", "from 1 to 6"),
        ("mutation", "k-bit(k=n/4)", "whole number"),
        ("mutation", "standard-redraw(chi=0)", "above 0"),
        ("reevaluation", "resample(k=3, by=mode)", "unknown aggregate"),
        ("reevaluation", "every(k=0)", "period"),
    ],
)
def test_parameters_out_of_range(kind, spec, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        resolve(kind, spec).build(N)
