"""What must hold in every single run."""

import numpy as np
import pytest

from noisy_ioh.engines.states import Changes
from tests.engines.runners import ENGINES, runner
from tests.helpers import assert_mean, pbo


@pytest.mark.parametrize("engine", ["python", "plain", "general"])
@pytest.mark.parametrize(
    ("policy", "evaluations"),
    [
        ("never", 1 + 20),
        ("always", 1 + 2 * 20),
        ("every(k=3)", 1 + 20 + 6),
        ("resample(k=5)", 5 * (1 + 20)),
        ("resample(k=5, by=median, parent=renewed)", 5 * (1 + 2 * 20)),
    ],
)
def test_every_sample_is_an_evaluation(engine, policy, evaluations):
    result = runner(engine, 64, "bitwise(q=1)", policy=policy, max_iterations=20)().result
    assert (result.iterations, result.evaluations) == (20, evaluations)


@pytest.mark.parametrize("engine", ["python", "plain", "general"])
def test_random_reevaluation_has_its_probability(engine):
    run = runner(engine, 64, policy="with-probability(p=0.3)", max_iterations=50)
    assert_mean([run().result.evaluations for _ in range(500)], 1 + 50 * 1.3)


@pytest.mark.parametrize("engine", ["python", "plain", "general"])
@pytest.mark.parametrize(("by", "variance"), [("mean", 1 / 9), ("median", 1 / 5)])
def test_resampling_takes_the_mean_or_the_median(engine, by, variance):
    run = runner(engine, 8, "uniform(radius=1)", policy=f"resample(k=3, by={by})", max_iterations=0)
    results = [run().result for _ in range(4000)]
    assert_mean([(r.final_stored - r.final_true) ** 2 for r in results], variance)


@pytest.mark.parametrize("engine", [*ENGINES, "general"])
@pytest.mark.parametrize(("budget", "iterations"), [(1, 0), (2, 0), (100, 49), (101, 50)])
def test_an_iteration_that_the_budget_cannot_pay_for_is_not_begun(engine, budget, iterations):
    result = runner(engine, 64, policy="always", max_evaluations=budget)().result
    assert (result.iterations, result.evaluations) == (iterations, 1 + 2 * iterations)


@pytest.mark.parametrize("engine", [*ENGINES, "general"])
@pytest.mark.parametrize("policy", ["never", "always"])
def test_a_larger_budget_continues_the_same_run(engine, policy):
    def run(budget):
        return runner(engine, 40, "bitwise(q=1)", policy=policy, max_iterations=budget)()

    whole = run(3000)
    for budget in range(0, 1500, 37):
        part = run(budget)
        kept = np.searchsorted(whole.improved_at, part.result.evaluations, side="right")
        assert part.improved_at == whole.improved_at[:kept]
        assert part.improved_to == whole.improved_to[:kept]


@pytest.mark.parametrize("engine", [*ENGINES, "general"])
@pytest.mark.parametrize("instance", [1, 2, 77])
def test_the_best_point_has_the_best_value(engine, instance):
    problem = pbo(n=20, instance=instance)
    run = runner(engine, 20, "bitwise(q=1)", instance=instance, max_iterations=100)
    for _ in range(30):
        result = run().result
        problem(result.best_x)
        assert problem.log_info.raw_y == result.best_true


@pytest.mark.parametrize("engine", [*ENGINES, "general"])
@pytest.mark.parametrize("policy", ["never", "always"])
def test_tracing_changes_nothing_and_adds_up_to_the_times_in_states(engine, policy):
    budget = 2000 if engine == "python" else 200_000  # long enough to span several slices
    setting = {"n": 30, "noise": "bitwise(q=1)", "policy": policy, "max_iterations": budget}
    record = runner(engine, **setting)(changes := Changes())
    assert record == runner(engine, **setting)()
    result, (times, true, stored) = record.result, np.reshape(changes.rows, (-1, 3)).T
    assert (true[-1], stored[-1]) == (result.final_true, result.final_stored)
    spent = np.diff(times, append=result.iterations)
    states = [spent[mask].sum() for mask in (true == stored, true > stored, true < stored)]
    logged = [result.time_equal, result.time_greater, result.time_less]
    assert logged == (states if policy == "never" else [None] * 3)
