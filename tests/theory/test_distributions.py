"""The chance to finish within a budget, and quantiles."""

import numpy as np
import pytest
from scipy import stats

from noisy_ioh import NoisyIOHError, Objective, Unitation, theory
from noisy_ioh.theory import distributions
from noisy_ioh.theory.cases import case_of
from noisy_ioh.theory.spaces import Space
from tests.engines.chains import Evolution, Q
from tests.engines.runners import runner
from tests.helpers import assert_counts


@pytest.mark.parametrize(
    ("n", "problem", "noise", "policy"),
    [
        (6, "OneMax", "one-bit(q=0.5)", "never"),
        (8, "jump(k=2)", "bitwise(q=1)", "always"),
        (8, "OneMax", "gaussian", "always"),
        (4, "IsingRing", "bitwise(q=1)", "never"),
        (9, "LeadingOnes", "one-bit(q=0.5)", "never"),
        (4, "LeadingOnes", "bitwise(q=1)", "never"),
    ],
)
def test_summed_survival_probabilities_equal_the_mean(n, problem, noise, policy):
    setting = {"noise": noise, "problem": problem, "reevaluation": policy}
    survival = 1 - theory.success_probability(n, range(25_000), **setting)
    assert survival[-1] < 1e-11
    assert survival.sum() == pytest.approx(theory.expected_iterations(n, **setting), rel=1e-8)


@pytest.mark.parametrize("policy", ["never", "always"])
def test_against_an_enumeration(policy):
    values = [0, 1, 1, 0, 2]
    chain = Evolution(4, lambda x: values[sum(x)], 1, 1, True, policy == "always")
    ours = theory.success_probability(
        4, range(21), noise=f"one-bit(q={Q})", problem=Unitation(values), reevaluation=policy
    )
    assert ours == pytest.approx(np.cumsum(chain.runtimes("confirmed", 20)[:-1]), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("mutation", ["standard", "one-bit"])
def test_the_chain_on_the_prefix_equals_that_on_all_strings(mutation):
    times, problem = [0, 1, 30, 400, 10**4, 10**6], Objective(lambda x: x.cumprod().sum(), 7)
    on_strings = theory.success_probability(7, times, mutation, "bitwise(q=1)", problem=problem)
    ours = theory.success_probability(7, times, mutation, "bitwise(q=1)")
    assert ours == pytest.approx(on_strings, abs=1e-9)


def test_stepping_equals_squaring():
    space, times = Space(case_of(12, "standard", "bitwise(q=1)", "jump(k=2)", "never")), [0, 9, 999]
    stepping = distributions._Stepping(space)
    squaring = distributions._squared(space.paired_chain(np.isfinite(space.shown)), 10**4)
    assert stepping.within(times) == pytest.approx(squaring.within(times), abs=1e-12)
    assert stepping.quantile(0.7, 10**4) == squaring.quantile(0.7, 10**4) > 100


def test_jialin_lius_success_rate():
    """413 of 1,000 runs, in the data of her repository ljialin/MATLAB."""
    chance = theory.success_probability(
        100, 10_000, noise="gaussian(sigma=1)", problem="OneMax",
        reevaluation="resample(k=5, parent=renewed)",
    )  # fmt: skip
    assert stats.binomtest(413, 1000, chance).pvalue > 0.05


@pytest.mark.slow
def test_a_heavy_tailed_sample_meets_the_exact_quantiles():
    levels, noise = [0.05, 0.25, 0.5, 0.75, 0.95, 0.995], "bitwise(q=1)"
    quantiles = [theory.runtime_quantile(24, level, noise=noise) for level in levels]
    chances = theory.success_probability(24, quantiles, noise=noise)
    just_before = theory.success_probability(24, np.subtract(quantiles, 1), noise=noise)
    assert all(just_before < levels) and all(chances >= levels)
    run = runner("skipping", 24, noise, max_iterations=quantiles[-1] + 1)
    bins = np.searchsorted(quantiles, [run().result.iterations for _ in range(20_000)])
    assert_counts(np.bincount(bins), np.diff([0, *chances, 1]))


def test_a_runtime_that_no_simulation_reaches_is_exponential():
    setting = {"noise": "bitwise(q=1)", "problem": "OneMax", "reevaluation": "always"}
    mean = 1.71812203e15
    assert theory.success_probability(100, mean, **setting) == pytest.approx(1 - np.exp(-1))
    assert theory.runtime_quantile(100, 0.5, **setting) == pytest.approx(mean * np.log(2))


def test_an_infinite_mean_leaves_a_chance_and_the_lower_quantiles():
    setting = {"mutation": "one-bit", "problem": "jump(k=2)"}
    # The optimum is the start, or lies one step from a start in the gap.
    assert theory.success_probability(4, 10**9, **setting) == pytest.approx(1 / 16 + 1 / 16)
    assert theory.runtime_quantile(4, 0.1, **setting) == 1
    with pytest.raises(NoisyIOHError, match="never reached"):
        theory.runtime_quantile(4, 0.5, **setting)


@pytest.mark.parametrize(
    ("n", "iterations", "cause"),
    [(1000, 10**6, "too large"), (8, -1, "iterations"), (8, 1e300, "numeric range")],
)
def test_refusals(n, iterations, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        theory.success_probability(n, iterations, noise="bitwise(q=1)")
