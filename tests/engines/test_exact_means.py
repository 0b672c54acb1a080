import math

import numpy as np
import pytest

from noisy_ioh import theory
from tests.engines.runners import ENGINES, runner
from tests.helpers import assert_mean, exact_rows

SMALL = [
    pytest.param(engine, *row, marks=pytest.mark.slow if engine == "python" or row[0] > 3 else ())
    for row in exact_rows()
    for engine in ENGINES
    if row[0] <= (3 if engine == "python" else 4)
    and (engine != "skipping" or "one-bit" not in row[1] + row[2])
]


@pytest.mark.parametrize(("engine", "n", "mutation", "noise", "policy", "exact"), SMALL)
def test_mean_is_exact_to_half_an_iteration(engine, n, mutation, noise, policy, exact):
    """Wald's sequential test: run until the odds of exact against off by one are 5000 to 1."""
    run = runner(engine, n, noise, mutation, policy, max_iterations=10**5)
    iterations, log_odds = [], 0
    while len(iterations) < 2000 or abs(log_odds) < math.log(5000):
        for _ in range(500):
            result = run().result
            assert result.success
            iterations.append(result.iterations)
        error = abs(np.mean(iterations) - exact)
        log_odds = len(iterations) * (0.5 - error) / np.var(iterations)
    assert error < 0.5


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
