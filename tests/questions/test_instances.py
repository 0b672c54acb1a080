"""Problems with random instances, and distorted OneMax."""

import itertools

import numpy as np
import pytest
from scipy import stats

import noisy_ioh
from noisy_ioh import NoisyIOHError, Objective, get_problem
from noisy_ioh.core.streams import stream
from noisy_ioh.engines.compiled.general import adapters
from tests.helpers import ROOT, SIGNIFICANCE, assert_counts, campaign, runs_of, write_plugin

STRINGS = np.array(list(itertools.product((0, 1), repeat=12)))


def bonuses(spec, instance=1):
    return np.array(get_problem(spec, 12, instance)(STRINGS)) - STRINGS.sum(axis=1)


@pytest.mark.parametrize(
    ("heights", "law"),
    [
        ("uniform", stats.uniform(0, 3)),
        ("exponential", stats.expon(0, 3)),
        ("gaussian", stats.norm(0, 3)),
    ],
)
def test_bonuses_follow_their_law(heights, law):
    drawn = bonuses(f"distorted-one-max(p=0.7, height=3, heights={heights})")
    assert_counts(np.bincount(drawn != 0), [0.3, 0.7])
    assert stats.kstest(drawn[drawn != 0], law.cdf).pvalue > SIGNIFICANCE


def test_bonuses_are_frozen_and_independent_between_neighbours_and_instances():
    spec = "distorted-one-max(p=0.5, height=2.5)"
    first, again, second = (bonuses(spec, instance) for instance in (1, 1, 2))
    assert set(first) == {0, 2.5} and np.array_equal(first, again)
    patterns = (np.reshape([first, second], (2, -1, 4)) > 0).transpose(1, 0, 2).reshape(-1, 8)
    for columns in ([0, 1, 2, 3], [0, 1, 4, 5]):  # a square of the cube; an edge in both instances
        assert_counts(np.bincount(patterns[:, columns] @ [1, 2, 4, 8]), [1 / 16] * 16)


@pytest.mark.parametrize("heights", ["fixed", "gaussian"])
def test_the_compiled_engine_sees_the_same_landscape(heights):
    spec = f"distorted-one-max(p=0.5, height=2, heights={heights})"
    assert set(runs_of(problem=spec, n=40, instance="1-3", runs=1, target=30).engine) == {
        "compiled"
    }
    for instance in (1, 2, 3):
        result = noisy_ioh.trace("logs", instance=instance).result
        assert get_problem(spec, 40, instance)(result.best_x) == pytest.approx(result.best_true)


@pytest.mark.slow
def test_the_knapsack_is_compiled_once_and_each_instance_has_its_optimum():
    plugin, compiled = ROOT / "plugins/knapsack.py", adapters._objective.cache_info().misses
    options = {"problem": "knapsack(share=[0.3, 0.5])", "n": [5, 6], "plugin": plugin}
    runs = runs_of(**options, instance="1-3", runs=2, mutation="standard(chi=3)")
    assert adapters._objective.cache_info().misses <= compiled + 1
    assert len(runs) == 24 and runs.success.all() and set(runs.engine) == {"compiled"}
    noisy_ioh.load_plugin(plugin)
    for run in runs.itertuples():
        values = get_problem(run.problem, run.n, run.instance)(STRINGS[: 2**run.n, -run.n :])
        assert run.best_true == max(values)
    assert runs.best_true.nunique() > 6


def weights_plugin(parameters, seed):
    body = f"""
    def factory(n, {parameters}):
        return noisy_ioh.Unitation(np.random.default_rng({seed}).random(n + 1))
    """
    return write_plugin(body, "register_problems")


def test_an_instance_depends_on_the_spec_the_size_and_its_number_alone():
    options = {"plugin": weights_plugin("rng", "rng"), "problem": "mine", "n": 3, "runs": 1}
    options |= {"engine": "python", "mutation": "standard(chi=1.5)"}
    runs = runs_of(**options, instance=[1, 2])
    exact = [stream(0, "instance", "mine", 3, instance).random(4).max() for instance in (1, 2)]
    assert runs.best_true.tolist() == pytest.approx(exact) and runs.success.all()
    assert runs_of(**options, instance=2, seed=5, out="other").best_true[0] == runs.best_true[1]
    assert len(runs_of(**options, instance="1-4")) == 4


@pytest.mark.parametrize(
    ("parameter", "spec"),
    [("seed=4", "mine"), ("instance=4", "mine"), ("rng=4", "mine"), ("rng", "mine(rng=4)")],
)
def test_a_numeric_parameter_stays_an_ordinary_one(parameter, spec):
    noisy_ioh.load_plugin(weights_plugin(parameter, parameter.partition("=")[0]))
    assert get_problem(spec, 3)([0, 0, 0]) == np.random.default_rng(4).random()
    with pytest.raises(NoisyIOHError, match="instance 1 only"):
        get_problem(spec, 3, instance=2)


def test_arguments_are_part_of_what_a_folder_remembers():
    def weighted(x, weights):
        return x @ weights

    campaign(problem=Objective(weighted, arguments=(np.arange(4),)), n=4, runs=1)
    with pytest.raises(NoisyIOHError, match="has changed"):
        campaign(problem=Objective(weighted, arguments=(np.ones(4),)), n=4, runs=2)
    with pytest.raises(NoisyIOHError, match="must be a tuple"):
        Objective(weighted, arguments=np.ones(4))
