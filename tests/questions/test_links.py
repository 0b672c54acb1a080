"""Parameters, budgets and targets that name other parameters of their setting."""

from pathlib import Path

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyProblem, OnePlusOneEA, Optimizer, read_runs
from noisy_ioh.logfiles.reader import read_logs
from tests.helpers import campaign, pbo, runs_of

SMALL = {"problem": "OneMax", "n": 16, "runs": 1, "engine": "python", "max_evaluations": 64}


def test_a_parameter_follows_a_sweep_and_the_folder_resumes_and_traces():
    spec = "cga(k=7*noise_sigma^2*sqrt(n))"
    runs = runs_of(optimizer=spec, noise="gaussian(sigma=[1, 2])", **SMALL)
    assert runs[["noise_sigma", "optimizer_k"]].values.tolist() == [[1, 28], [2, 112]]
    assert set(runs.optimizer) == {spec}
    assert read_logs([Path("logs")]).scenarios[0].links == {"optimizer_k": ("noise_sigma",)}
    assert len(runs_of(file="logs/experiment.toml", runs=2)) == 4
    traced = noisy_ioh.trace("logs", optimizer=spec, noise="gaussian(sigma=2)", run=1)
    assert traced.result.final_true == runs.final_true[1]


def test_the_value_reaches_the_factory():
    optimizer = "mu-comma-lambda(mu=optimizer_lambda/2, lambda=[8, 32])"
    runs = runs_of(optimizer=optimizer, **SMALL | {"max_evaluations": None}, max_iterations=0)
    assert sorted(zip(runs.optimizer_lambda, runs.evaluations, strict=True)) == [(8, 4), (32, 16)]


def test_budgets_and_targets_follow_too():
    runs = runs_of(
        **SMALL | {"max_evaluations": None}, reevaluation="resample(k=[3, 7])", stop="budget",
        max_iterations="20/reevaluation_k", target="n - reevaluation_k",
    )  # fmt: skip
    assert runs[["iterations", "target"]].values.tolist() == [[6, 13], [2, 9]]


def test_a_linked_problem_is_named_by_its_values():
    options = {"problem": "jump(k=optimizer_lambda/2)", "optimizer": "mu-plus-lambda(lambda=[4,6])"}
    assert runs_of(**SMALL | options).problem.tolist() == ["jump(k=2)", "jump(k=3)"]
    assert read_logs([Path("logs")]).scenarios[0].links == {"problem_k": ("optimizer_lambda",)}
    linked = {"problem": "jump(k=[2,3])", "mutation": "standard(chi=problem_k)", "out": "other"}
    assert runs_of(**SMALL | linked).mutation_chi.tolist() == [2, 3]


def test_a_sweep_may_run_between_links():
    options = {"noise": "gaussian(sigma=2)", "optimizer": "cga(k=geomspace(noise_sigma, 32, 3))"}
    assert sorted(runs_of(**SMALL | options).optimizer_k) == pytest.approx([2, 8, 32])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"optimizer": "cga(k=optimizer_k+1)"}, "cycle: optimizer_k needs optimizer_k"),
        (
            {"optimizer": "cga(k=noise_sigma)", "noise": "gaussian(sigma=optimizer_k)"},
            "cycle: optimizer_k needs noise_sigma needs optimizer_k",
        ),
        ({"optimizer": "cga(k=noise_sigma)", "noise": ["gaussian", "none"]}, "lacks.*noise_sigma"),
        ({"optimizer": "cga(k=9*mutation_chi)"}, "lacks.*mutation_chi"),
        ({"max_evaluations": "9*reevaluation_by", "reevaluation": "resample(k=2)"}, "lacks"),
        ({"target": "noise_q"}, "lacks.*noise_q"),
        ({"n": "2*noise_q"}, "noise_q"),
        ({"optimizer": "cga(k=sigma)"}, "as in noise_sigma"),
    ],
)
def test_a_bad_link_is_refused_before_any_run(options, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        campaign(**SMALL | options)
    assert not Path("logs").exists()


def test_a_link_in_an_unused_operator_does_no_harm():
    optimizers = ["cga(k=5)", "mu-plus-lambda(lambda=2)"]
    campaign(**SMALL, optimizer=optimizers, mutation="standard(chi=optimizer_lambda)")
    assert read_runs("logs").mutation_chi.dropna().tolist() == [2]


def test_lone_optimizers_follow_their_problems_noise():
    problem = NoisyProblem(pbo("OneMax", 30), "pq(p=0.5, q=4*noise_p)", seed=1)
    result = Optimizer("mu-plus-lambda(lambda=3*noise_q)", max_iterations=2, seed=1)(problem)
    assert result.evaluations == 13
    assert OnePlusOneEA(max_iterations="10*noise_p", seed=1)(problem).iterations == 5
