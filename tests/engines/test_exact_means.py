import math

import numpy as np
import pytest

from noisy_ioh import theory
from tests.engines.runners import ENGINES, runner
from tests.helpers import SIGNIFICANCE, assert_mean, beyond_rows, exact_rows

SMALL = [
    pytest.param(engine, *row, marks=pytest.mark.slow if engine == "python" or row[0] > 3 else ())
    for row in exact_rows()
    for engine in (*ENGINES, "general")
    if row[0] <= 4 and (engine != "skipping" or "one-bit" not in row[1] + row[2])
]


def error_of_mean(run, exact):
    """Measure the mean's error well enough to tell 0 from 1, which puts the tolerance at one half.

    This is Wald's sequential test. It runs until the odds of exact against off by one, or the
    reverse, reach 1 / SIGNIFICANCE, so a larger variance costs more runs and no power.
    """
    iterations, log_odds = [], 0
    while len(iterations) < 2000 or abs(log_odds) < -math.log(SIGNIFICANCE):
        for _ in range(max(500, len(iterations) // 20)):
            result = run().result
            assert result.success
            iterations.append(result.iterations)
        error = abs(np.mean(iterations) - exact)
        log_odds = len(iterations) * (0.5 - error) / np.var(iterations)
    return error


@pytest.mark.parametrize(("engine", "n", "mutation", "noise", "policy", "exact"), SMALL)
def test_mean_is_exact_to_half_an_iteration(engine, n, mutation, noise, policy, exact):
    run = runner(engine, n, noise, mutation, policy, max_iterations=10**5)
    assert error_of_mean(run, exact) < 0.5


def short_cases():
    """Yield the reference rows of short runs: the runs needed grow with the square of the mean."""
    for row in beyond_rows():
        if row.optimizer == "one-plus-one":
            largest_means = {"plain": 50} if row.problem == "OneMax" else {"counting": 75}
        else:
            largest_means = {"general": 25, "strings": 25, "python": 10}
        name = f"{row.problem}-{row.optimizer}-{row.noise}-{row.reevaluation}"
        for engine, largest in largest_means.items():
            if row.mean < largest:
                yield pytest.param(engine, row, id=f"{engine}-{name}")


@pytest.mark.slow
@pytest.mark.parametrize(("engine", "row"), list(short_cases()))
def test_mean_is_as_exact_on_other_problems_and_with_populations(engine, row):
    setting = {"problem": row.problem, "optimizer": row.optimizer, "stop": row.stop}
    policy = row.reevaluation or "never"
    run = runner(engine, row.n, row.noise, row.mutation, policy, max_iterations=10**5, **setting)
    assert error_of_mean(run, row.mean) < 0.5


@pytest.mark.parametrize("engine", [*ENGINES, "general", "counting"])
def test_a_mean_that_is_off_by_one_exceeds_the_tolerance(engine):
    setting = {"problem": "trap" if engine == "counting" else "LeadingOnes"}
    run = runner(engine, 3, "bitwise(q=0.2)", max_iterations=10**5, **setting)
    exact = theory.expected_iterations(3, noise="bitwise(q=0.2)", **setting)
    errors = [error_of_mean(run, exact + shift) for shift in (-1, 0, 1)]
    assert [error < 0.5 for error in errors] == [False, True, False]


@pytest.mark.parametrize(
    ("n", "noise", "exact"),
    [(n, noise, mean) for n, _, noise, _, mean in exact_rows() if n > 4 and "q=1)" not in noise],
)
def test_skipping_at_the_papers_sizes(n, noise, exact):
    run = runner("skipping", n, noise)
    assert_mean([run().result.iterations for _ in range(2000)], exact)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "n", "mutation", "noise"),
    [
        ("skipping", 200, "standard(chi=2)", "bitwise(q=0.3)"),
        ("plain", 30, "standard(chi=1)", "one-bit(q=0.5)"),
        ("plain", 30, "one-bit", "one-bit(q=0.7)"),
    ],
)
def test_engines_meet_the_chain_under_strong_noise(engine, n, mutation, noise):
    run = runner(engine, n, noise, mutation)
    exact = theory.expected_iterations(n, mutation, noise)
    assert_mean([run().result.iterations for _ in range(8000)], exact)


@pytest.mark.parametrize("engine", ["python", "plain"])
@pytest.mark.parametrize("q", [0.2, 0.6])
def test_mean_phase_length_obeys_the_lemma(engine, q):
    """Each iteration in S= starts a phase."""
    run = runner(engine, 12, f"one-bit(q={q})", "one-bit")
    results = [run().result for _ in range(300)]
    assert all(r.time_equal + r.time_greater + r.time_less == r.iterations for r in results)
    assert max(r.max_prefix_zeros for r in results) == 1
    length = sum(r.iterations for r in results) / sum(r.time_equal for r in results)
    assert 1 + q / 4 < length <= (1 + q) / (1 - q)
