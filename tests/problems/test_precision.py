"""Values that doubles, or the rule for equal values, cannot tell apart."""

import sys

import numba
import numpy as np
import pytest

from noisy_ioh import (
    NoisyIOHError,
    NoisyIOHWarning,
    Objective,
    OnePlusOneEA,
    Unitation,
    get_problem,
    read_runs,
    run_experiment,
)
from noisy_ioh.campaign.planning.experiment import load_experiment
from noisy_ioh.campaign.running.run import run_campaign
from tests.helpers import assert_mean, campaign, own

TOO_CLOSE = "too close to tell apart"
NOT_HELD = "whole number that a double cannot hold"
RLS = {"mutation": "one-bit", "engine": "python", "jobs": 1, "out": "logs"}


def weighted(x, weights):
    return x @ weights


def linear(weights, maximize=True):
    optimum = weights.clip(0).sum() if maximize else weights.clip(None, 0).sum()
    return Objective(weighted, optimum, maximize, (weights,))


TOO_FINE = {
    "beyond doubles": (linear(2.0 ** np.arange(100)), 100),
    "one bit too many": (linear(2.0 ** np.arange(54)), 54),
    "within the tolerance": (linear(0.5 ** np.arange(1, 51)), 50),
    "minimised": (linear(2.0 ** np.arange(70), maximize=False), 70),
    "minimised fractions": (linear(0.5 ** np.arange(60), maximize=False), 60),
    "negative": (linear(-(0.1 ** np.arange(20)), maximize=False), 20),
    "no optimum": (Objective(weighted, arguments=(3.0 ** np.arange(50),)), 50),
    "absorbed": (Objective(lambda x: 2.0**70 + x.sum(), 2.0**70), 10),
    "unitation": (Unitation(1 - 0.25 ** np.arange(41)), 40),
}


@pytest.mark.parametrize("case", TOO_FINE)
def test_values_that_are_too_close_get_a_note(case):
    problem, n = TOO_FINE[case]
    with pytest.warns(NoisyIOHWarning) as notes:
        run_experiment(problem=problem, n=n, runs=1, max_iterations=5, **RLS)
    assert any(TOO_CLOSE in str(note.message) for note in notes)


@pytest.mark.parametrize("case", TOO_FINE)
def test_a_standalone_optimizer_gives_that_note_once(case):
    optimizer, problem = OnePlusOneEA(seed=1, max_iterations=1000), get_problem(*TOO_FINE[case])
    with pytest.warns(NoisyIOHWarning, match=TOO_CLOSE) as notes:
        for _ in range(3):
            optimizer(problem)
    assert len(notes) == 1


def test_an_ioh_problem_gets_that_note():
    problem = own(lambda x: np.array(x) @ 0.5 ** np.arange(1, 51), "halves", 50, 1 - 0.5**50)
    with pytest.warns(NoisyIOHWarning, match=TOO_CLOSE):
        run_experiment(problem=problem, runs=1, max_iterations=5, **RLS)


@pytest.mark.parametrize("case", ["beyond doubles", "within the tolerance"])
def test_reading_repeats_the_note_and_keeps_each_success(case):
    problem, n = TOO_FINE[case]
    folder = campaign(problem=problem, n=n, runs=30, **RLS)
    with pytest.warns(NoisyIOHWarning, match=TOO_CLOSE) as notes:
        assert read_runs(folder).success.all()
    assert len(notes) == 1


@pytest.mark.parametrize("weights", [2 ** np.arange(53), 0.5 ** np.arange(1, 40)])
def test_the_largest_exact_bin_val_takes_as_long_as_one_max(weights):
    n = len(weights)
    runs = read_runs(run_experiment(problem=linear(weights), n=n, runs=60, **RLS))
    assert (runs.best_true == weights.sum()).all()
    assert_mean(runs.iterations, n * (np.sum(1 / np.arange(1, n + 1)) - np.log(2)))


def test_rounding_errors_get_no_note():
    weights = np.random.default_rng(0).integers(1, 4, 200) / 10
    problem = Objective(lambda x: sum(x * weights), weights.sum())
    assert read_runs(run_experiment(problem=problem, n=200, runs=2, **RLS)).success.all()
    assert OnePlusOneEA("one-bit", seed=1)(get_problem(problem, 200)).success


@pytest.mark.parametrize("penalty", [-1e18, -1e300, -(10**30), -sys.maxsize, -(2**80)])
def test_a_huge_penalty_is_no_error(penalty):
    problem = Objective(lambda x: int(x.sum()) if x[0] else penalty, 8)
    assert read_runs(run_experiment(problem=problem, n=8, runs=5, **RLS)).success.all()
    assert Unitation([penalty, 1]).values[0] == float(penalty)


@pytest.mark.parametrize(
    "number", [2**53 + 1, np.int64(-(2**60) - 1), 2**100 - 1, 2**2000], ids=range(4)
)
def test_an_integer_that_a_double_cannot_hold_is_an_error(number):
    for attempt in (
        lambda: Objective(sum, number),
        lambda: OnePlusOneEA()(get_problem(Objective(lambda x: number), 4)),
        lambda: campaign(problem=Objective(lambda x: number), n=4),
    ):
        with pytest.raises(NoisyIOHError, match=NOT_HELD):
            attempt()


@pytest.mark.parametrize("target", [2**53 + 1, np.int64(2**60 + 1), f"-{2**53 + 1}"])
def test_such_a_target_is_an_error(target):
    for attempt in (OnePlusOneEA, campaign):
        with pytest.raises(NoisyIOHError, match=f"the target .* {NOT_HELD}"):
            attempt(target=target)


def test_a_target_beyond_the_whole_doubles_gets_a_note():
    problem = Objective(lambda x: 2.0**70 + x.sum())
    with pytest.warns(NoisyIOHWarning, match=TOO_CLOSE):
        run_experiment(problem=problem, n=8, target="2^70+n", runs=1, **RLS)


@pytest.mark.filterwarnings("ignore:a run beat")
def test_runs_table_loses_the_successes_that_another_setting_voids():
    problem = own(lambda x: 9 * (not any(x)) + sum(x), "hidden peak", 6, 6)
    options = RLS | {"problem": problem, "runs": 3, "max_iterations": 500}
    assert run_campaign(load_experiment(None, options)).pools[0][0].successes == 3
    campaign(**options | {"mutation": "standard(chi=3)", "stop": "budget"})
    with pytest.warns(NoisyIOHWarning, match="3 runs that stopped at a stated optimum"):
        assert run_campaign(load_experiment(None, options)).pools[0][0].successes == 0
    assert not read_runs("logs").success.any()


@numba.njit
def ones_unless_one_is_missing(x, value):
    return value if x.sum() == len(x) - 1 else x.sum()


@pytest.mark.slow
@pytest.mark.parametrize("value", [-(2**53) - 1, 2**62 + 512, -(2**62) - 1024, -sys.maxsize])
def test_the_compiled_engine_checks_its_integers(value):
    problem = Objective(ones_unless_one_is_missing, arguments=(value,))
    options = {"problem": problem, "n": 40, "runs": 1, "max_iterations": 2000, "engine": "compiled"}
    if float(value) == value or value == -sys.maxsize:
        assert len(read_runs(campaign(**options))) == 1
    else:
        with pytest.raises(NoisyIOHError, match=f"its value is a {NOT_HELD}"):
            campaign(**options)
