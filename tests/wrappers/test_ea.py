import ioh
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import FlipCounts, NoisyIOHError, NoisyProblem, OnePlusOneEA, PosteriorNoise
from tests.helpers import assert_mean, pbo


def test_result_agrees_with_iohs_state_and_log():
    problem = NoisyProblem(pbo(n=12), "bitwise(q=0.5)", seed=1)
    logger = ioh.logger.Analyzer(root="logs", algorithm_name="my EA")
    problem.attach_logger(logger)
    result = OnePlusOneEA(seed=2)(problem)
    assert result.success
    assert result.evaluations == problem.state.evaluations == result.iterations + 1
    problem.reset()
    logger.close()
    assert noisy_ioh.read_runs("logs").evaluations.tolist() == [result.evaluations]
    assert noisy_ioh.read_trajectories("logs").query("raw_y == 12").evaluations.min() == (
        result.first_hit
    )


def test_the_three_stop_rules_cut_one_same_run():
    def run(stop, seed):
        problem = NoisyProblem(pbo(n=5), "bitwise(q=1)", seed)
        return OnePlusOneEA(seed=seed, stop=stop, max_iterations="inf")(problem)

    gaps = []
    for seed in range(100):
        evaluated, parent, confirmed = (run(s, seed) for s in ("evaluated", "parent", "confirmed"))
        assert evaluated.evaluations == parent.first_hit == confirmed.first_hit
        assert parent.final_true == confirmed.final_true == confirmed.final_stored == 5
        gaps.append(np.diff([evaluated.iterations, parent.iterations, confirmed.iterations]))
    assert np.min(gaps) == 0
    assert np.max(gaps, axis=0).min() > 0


def test_posterior_noise_stops_at_an_optimal_parent_and_cannot_be_confirmed():
    result = OnePlusOneEA(reevaluation="always", seed=0)(NoisyProblem(pbo(), "gaussian", seed=0))
    assert (result.success, result.final_true) == (True, 8)
    assert result.final_stored != 8
    with pytest.raises(NoisyIOHError, match="never met"):
        OnePlusOneEA(stop="confirmed")(NoisyProblem(pbo(), "gaussian"))


def test_equal_seeds_do_not_make_noise_undo_mutation():
    same = []

    def recording(into):
        def flip(x, rng):
            into.append(rng.integers(4))
            return x

        return flip

    for seed in range(300):
        noise, mutation = [], []
        problem = NoisyProblem(pbo("LABS", 4), recording(noise), seed)
        OnePlusOneEA(recording(mutation), seed=seed, max_iterations=8)(problem)
        same.append([position == mutation[0] for position in noise])
    for lagged in np.transpose(same):
        assert_mean(lagged, 0.25)


@pytest.mark.parametrize("direction", [ioh.OptimizationType.MAX, ioh.OptimizationType.MIN])
def test_a_users_own_function(direction):
    sign = 1 if direction == ioh.OptimizationType.MAX else -1
    base = ioh.wrap_problem(
        lambda x: sign * float(sum(x)),
        f"signed_sum_{sign + 1}",
        ioh.ProblemClass.INTEGER,
        10,
        optimization_type=direction,
        calculate_objective=lambda instance, n: ([1] * n, sign * 10.0),
    )
    result = OnePlusOneEA(seed=0)(NoisyProblem(base, "one-bit(q=0.1)", seed=0))
    assert (result.success, result.best_true, result.best_noisy) == (True, sign * 10, sign * 10)


@pytest.mark.parametrize("name", ["LABS", "NKLandscapes", "ConcatenatedTrap"])
def test_an_unknown_optimum_is_no_success(name):
    ea = OnePlusOneEA(seed=0, max_iterations=30, stop="evaluated")
    for _ in range(100):
        result = ea(pbo(name, 9))
        assert (result.success, result.first_hit, result.iterations) == (False, None, 30)


def test_an_optimum_that_the_run_has_beaten_is_no_success():
    values = iter([5.0, 3.0])
    problem = ioh.wrap_problem(
        lambda x: next(values),
        "understated",
        ioh.ProblemClass.INTEGER,
        optimization_type=ioh.OptimizationType.MAX,
        calculate_objective=lambda instance, n: ([1] * n, 3.0),
    )
    blind = NoisyProblem(problem, PosteriorNoise(lambda y, rng: 0.0))
    result = OnePlusOneEA("one-bit", max_iterations=1)(blind)
    assert (result.final_true, result.success) == (3, False)


@pytest.mark.parametrize("jobs", [1, 2])
def test_in_ioh_experiment_runs_are_independent(jobs):
    ioh.Experiment(
        OnePlusOneEA(seed=1),
        [2],
        [1, 101, 102],
        [24],
        3,
        ioh.ProblemClass.PBO,
        jobs,
        zip_output=False,
    ).run()  # instances above 100 only rescale, so a shared stream would repeat the runs
    runs = noisy_ioh.read_runs("ioh_data")
    assert runs.evaluations.nunique() == len(runs) == 9
    assert set(runs.algorithm) == {"one-plus-one | standard(chi=1) | never"}


def test_a_plain_policy_sees_the_parent_and_pays_for_its_samples():
    seen = []

    def policy(parent, rng):
        seen.append((parent.iteration, parent.age, parent.stored))
        return parent.stored + parent.evaluate() + parent.evaluate()

    problem = NoisyProblem(pbo("LABS"), PosteriorNoise(lambda y, rng: 1.0))
    result = OnePlusOneEA(FlipCounts({1: 1}), policy, max_evaluations=11)(problem)
    assert seen == [(1, 0, 1), (2, 1, 3), (3, 2, 5), (4, 3, 7)]
    assert (result.iterations, result.evaluations, result.final_stored) == (3, 11, 7)


def test_an_operator_that_works_in_place_cannot_spoil_the_parent():
    def in_place(x, rng):
        x[rng.integers(len(x))] ^= 1
        return x

    def careful(x, rng):
        return in_place(x.copy(), rng)

    assert OnePlusOneEA(in_place, seed=0)(pbo()) == OnePlusOneEA(careful, seed=0)(pbo())
