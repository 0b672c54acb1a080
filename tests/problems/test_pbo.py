"""The compiled PBO functions against ioh's own."""

import itertools

import numpy as np
import pytest

from noisy_ioh import NoisyIOHError
from noisy_ioh.engines.compiled.general import loading
from noisy_ioh.engines.compiled.general.functions import compiled_function
from noisy_ioh.problems.landscape import PBO_NAMES, Landscape
from noisy_ioh.problems.pbo_tables import pbo_tables
from tests.engines.runners import runner
from tests.helpers import pbo

SQUARE = ("IsingTriangular", "NQueens")
each_problem = pytest.mark.parametrize("name", list(PBO_NAMES.values()))


def assert_equal_values(name, n, instance, seen_strings):
    problem = pbo(name, n, instance)
    landscape, tables = Landscape(problem), pbo_tables(name, n)
    function = compiled_function(tables.function)
    for seen in np.array(seen_strings, np.uint8):
        problem(landscape.disguised(seen).tolist())
        ours = function(seen, tables.integers, tables.values)
        assert ours == pytest.approx(problem.log_info.raw_y, rel=1e-14, abs=1e-14), (n, seen)


@each_problem
def test_all_strings_at_small_sizes(name):
    for n in (1, 4, 9) if name in SQUARE else range(1, 11):
        for instance in (1, 2, 51) if n > 8 else (1,):
            assert_equal_values(name, n, instance, list(itertools.product((0, 1), repeat=n)))


@each_problem
@pytest.mark.slow
def test_random_and_nearly_optimal_strings_at_large_sizes(name):
    rng = np.random.default_rng(0)
    for n, instance in zip(
        (100, 361, 625) if name in SQUARE else (100, 363, 622), (50, 100, 101), strict=True
    ):
        shares = np.repeat([0.01, 0.1, 0.5, 0.9, 0.99, 1], 10)[:, None]
        # Where all ones is no optimum, a long run finds strings that are good.
        found = runner("compiled", n, problem=name, max_iterations=20_000)().result.best_x
        nearby = found ^ (rng.random((30, n)) < 1 / n)
        assert_equal_values(name, n, instance, [*(rng.random((60, n)) < shares), found, *nearby])


@each_problem
@pytest.mark.parametrize("instance", [2, 51, 300])
def test_a_compiled_run_sees_the_instance(name, instance):
    problem = pbo(name, 25, instance)
    result = runner(
        "general", 25, "one-bit(q=0.2)", problem=name, instance=instance, max_iterations=300
    )().result
    problem(result.best_x)
    assert result.best_true == pytest.approx(problem.log_info.raw_y, rel=1e-14)


def test_an_ioh_that_defines_a_problem_otherwise_is_noticed(monkeypatch):
    monkeypatch.setattr(loading, "pbo_problem", lambda name, instance, n: pbo("OneMax", n))
    with pytest.raises(NoisyIOHError, match="differs from the installed ioh's"):
        runner("general", 77, problem="Linear")
