"""`--target` and `--stop held` in campaigns, logs and lone optimizers."""

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, OnePlusOneEA, Optimizer, read_runs
from tests.helpers import campaign, cli, pbo, runs_of, snapshot

SMALL = {"problem": "OneMax", "n": 30, "runs": 5, "engine": "python", "mutation": "one-bit"}


def test_a_target_is_logged_and_ends_the_runs():
    cli("run", *(f"--{key}={value}" for key, value in SMALL.items()), "--target=n-4.5", "--jobs=1")
    runs = read_runs("logs/run")
    assert runs[["success", "target", "final_true"]].values.tolist() == [[True, 25.5, 26]] * 5
    assert runs.first_hit.tolist() == runs.evaluations.tolist()
    assert noisy_ioh.trace("logs/run", max_iterations=9999).result.final_true == 26


def test_runs_that_pass_a_target_by_different_amounts_all_succeed():
    runs = runs_of(**SMALL | {"problem": "LABS", "runs": 8}, target=1.5)
    assert runs.success.all() and runs.best_true.nunique() > 1


@pytest.mark.parametrize("other", [None, 27])
def test_it_is_one_of_a_settings_conditions(other):
    before = snapshot(campaign(**SMALL, target=26))
    with pytest.raises(NoisyIOHError, match="target is 26"):
        campaign(**SMALL, target=other)
    assert snapshot("logs") == before
    campaign(**SMALL, target=other, out="other")
    assert len(read_runs("logs", "other")) == 10


def test_a_target_beyond_the_optimum_is_named():
    with pytest.warns(NoisyIOHWarning, match="target 31 lies beyond 30") as caught:
        noisy_ioh.run_experiment(**SMALL, target="n+1", max_iterations=5, jobs=1, out="logs")
    assert caught[0].filename == __file__
    with pytest.raises(NoisyIOHError, match="would never end"):
        campaign(**SMALL, target="n+1", max_iterations="inf", out="other")


def test_it_ends_an_optimizer_that_only_sees_the_problem():
    def count_up(problem):
        for ones in range(31):
            problem([1] * ones + [0] * (30 - ones))

    runs = runs_of(**SMALL, optimizer=count_up, target=12)
    assert set(zip(runs.success, runs.evaluations, strict=True)) == {(True, 13)}


def test_lone_optimizers_take_both():
    result = OnePlusOneEA("one-bit", seed=1, target="n-3", stop="held")(pbo("OneMax", 30, 5))
    assert (result.success, result.final_true) == (True, 27)
    problem = pbo("OneMax", 30)
    result = Optimizer("cga(k=100)", seed=1, stop="held")(problem)
    assert (result.success, result.final_true, result.first_hit) == (True, 30, None)
    assert problem.state.evaluations == result.evaluations
