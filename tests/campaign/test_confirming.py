"""Notes on the stop rule `confirmed`, before the runs and from them."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import noisy_ioh
from noisy_ioh.campaign.planning.experiment import load_experiment
from noisy_ioh.campaign.running.run import prepared
from noisy_ioh.confirming import chance_undisturbed
from noisy_ioh.paper.comparison import POLICIES, RATES, SIZES
from noisy_ioh.theory.model import built
from tests.helpers import analysis_of, campaign, cli, own

RENEWED = "resample(k=20, parent=renewed)"
PAPER = {"noise": [f"bitwise(q={q})" for q in RATES], "reevaluation": POLICIES}


def forecast(**flags):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        prepared(load_experiment(None, {"problem": "OneMax", "n": 30} | flags), None)
    return [str(it.message) for it in caught if "'confirmed'" in str(it.message)]


def notes_of_runs(**flags):
    """The closing warnings, which the report must repeat."""
    flags = {"problem": "OneMax", "n": 12, "runs": 20, "jobs": 1, "out": "logs"} | flags
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        folder = noisy_ioh.run_experiment(**flags)
    closing = [str(it.message) for it in caught if "an obstacle" in str(it.message)]
    assert [line for line in analysis_of(folder).notes.lines() if "an obstacle" in line] == closing
    return closing


def flip_one(x, rng):
    y = x.copy()
    y[rng.integers(len(x))] ^= 1
    return y


@pytest.mark.parametrize(
    ("noise", "policy", "chance"),
    [
        ("one-bit(q=0.5)", RENEWED, 0.5**20),
        ("one-bit(q=1)", "never", 0),
        ("bitwise(q=2)", "resample(k=3)", 0.8**30),
        ("one-bit(q=0.9)", "resample(k=3, by=median)", 0.028),
        ("one-bit(q=0.5)", "resample(k=4, by=median)", 5 / 16),
        ("asymmetric(q=0.75)", "always", 0.25),
    ],
)
def test_the_chance_of_an_undisturbed_measurement(noise, policy, chance):
    parts = built("noise", noise, 10), built("reevaluation", policy, 10)
    assert chance_undisturbed(*parts) == pytest.approx(chance, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("problem", "noise"),
    [
        ("OneMaxDummy1", "one-bit(q=1)"),
        ("OneMaxNeutrality", "one-bit(q=1)"),
        ("two-max", "bitwise(q=30)"),
        (noisy_ioh.Unitation(np.minimum(range(31), 20)), "asymmetric(q=1)"),
        (noisy_ioh.Objective(lambda x: x[:7].sum(), 0, False), "one-bit(q=1)"),
    ],
)
def test_the_note_allows_for_other_optima(problem, noise):
    (note,) = forecast(problem=problem, noise=noise)
    assert "may be hard to meet: unless the noise leads to another optimum" in note


@pytest.mark.parametrize(
    "flags",
    [
        {"noise": "one-bit(q=0.5)", "reevaluation": RENEWED},
        {"noise": "one-bit(q=0.5)", "reevaluation": "resample(k=2000)"},
        {"noise": "one-bit(q=0.5)", "reevaluation": "resample(k=40)", "max_iterations": "inf"},
        {"noise": "one-bit(q=0.5)", "reevaluation": "resample(k=9)", "max_iterations": 1000},
        {"noise": "one-bit(q=0.9)", "reevaluation": "resample(k=21, by=median)"},
        {"noise": "bitwise(q=1)", "reevaluation": RENEWED, "instance": 55},
        {"noise": "asymmetric(q=1)", "problem": "jump(k=2)"},
        {"noise": "one-bit(q=1)", "optimizer": "mu-plus-lambda(mu=3, lambda=6)"},
        {"noise": "bitwise(q=1)", "optimizer": "cga(k=30)", "reevaluation": "resample(k=15)"},
    ],
)
def test_a_hopeless_rule_is_noted_in_advance(flags):
    (note,) = forecast(**flags)
    assert "--stop parent" in note


@pytest.mark.parametrize("policy", ["resample(k=15)", "resample(k=15, parent=renewed)"])
def test_the_note_gives_the_chance(policy):
    (note,) = forecast(noise="one-bit(q=0.5)", reevaluation=policy, max_iterations=10**5)
    assert "with chance 3.1e-05" in note


def test_an_optimizer_gives_the_note_once():
    problem = noisy_ioh.NoisyProblem(noisy_ioh.get_problem("OneMax", 8), "one-bit(q=1)")
    ea = noisy_ioh.OnePlusOneEA(max_iterations=10)
    with pytest.warns(noisy_ioh.NoisyIOHWarning, match="with chance 0. Runs") as caught:
        for _ in range(2):
            ea(problem)
            problem.reset()
    assert len(caught) == 1


@pytest.mark.parametrize(
    "flags",
    [
        PAPER | {"problem": "LeadingOnes", "n": SIZES},
        PAPER | {"n": [4, 30], "max_iterations": 5},
        {"noise": "one-bit(q=1)", "stop": "parent"},
        {"noise": "one-bit(q=1)", "problem": "LABS"},
        {"noise": "one-bit(q=1)", "target": 20},
        {"noise": "one-bit(q=0.4)", "reevaluation": "resample(k=21, by=median)"},
        {"noise": "one-bit(q=0.5)", "reevaluation": "resample(k=5)"},
    ],
)
def test_a_rule_within_reach_is_not(flags):
    assert forecast(**flags) == []


@pytest.mark.parametrize(
    "flags",
    [
        {"noise": "one-bit(q=0.5)", "reevaluation": RENEWED, "max_iterations": 500},
        {"noise": "one-bit(q=1)", "runs": 3, "max_iterations": 200},
        {"noise": "one-bit(q=0.5)", "reevaluation": "resample(k=11, parent=renewed)"},
        {"noise": flip_one, "n": 5, "runs": 8, "max_iterations": 400},
        {"noise": "one-bit(q=1)", "optimizer": "umda(mu=5, lambda=20)", "runs": 5},
    ],
)
@pytest.mark.slow
def test_runs_show_the_obstacle_also_when_none_is_computed(flags):
    (note,) = notes_of_runs(**flags)
    assert "then failed, or spent most of their evaluations after that" in note
    assert "--stop parent" in note
    assert notes_of_runs(**flags) == [note]


def test_an_optimum_that_is_never_measured_again_stays_unconfirmed():
    flags = {"noise": "one-bit(q=0.5)", "reevaluation": "resample(k=5)", "mutation": "one-bit"}
    assert forecast(**flags) == []
    (note,) = notes_of_runs(**flags, max_iterations=300)
    assert "also ended on it, yet count as failures" in note


@pytest.mark.parametrize(
    "flags",
    [
        pytest.param(
            PAPER | {"problem": "LeadingOnes", "n": [8, 16], "runs": 128}, marks=pytest.mark.slow
        ),
        PAPER | {"max_iterations": 60, "runs": 40},
        {"noise": "one-bit(q=1)", "n": 60, "max_iterations": 20},
        {"noise": "bitwise(q=2)", "reevaluation": "always", "problem": "LeadingOnes", "n": 15},
        {"noise": "one-bit(q=1)", "stop": "parent", "max_iterations": 200},
    ],
)
def test_failing_to_find_or_to_hold_is_no_such_obstacle(flags):
    assert notes_of_runs(**flags) == []


def test_an_algorithm_that_drops_the_optimum_fails_to_hold_it():
    def stubborn(run):
        x = run.point(np.zeros(run.n, np.int64))
        run.measure(x)
        while run.goes_on(x):
            run.measure(run.random_point())

    optimizer = noisy_ioh.Algorithm(stubborn, mutates=False, renews=False)
    assert notes_of_runs(optimizer=optimizer, n=3, max_iterations=200) == []
    assert noisy_ioh.read_runs("logs").first_hit.notna().all()


def test_the_closing_table_marks_the_setting():
    output = cli(
        "run", "--problem", "OneMax", "--n", 8, "--noise", "one-bit(q=[0.1,1])", "--runs", 5,
        "--jobs", 1,
    )  # fmt: skip
    before, table = output.split("All settings")
    assert "with chance 0." in before
    (marked,) = (line for line in table.splitlines() if "confirmed*" in line)
    assert marked.startswith("one-bit(q=1)")
    assert "--stop parent" in table


@pytest.mark.slow
def test_the_page_lists_every_such_setting():
    folder = campaign(problem="OneMax", n=[5, 6, 7, 8], noise="one-bit(q=1)", runs=5)
    page = noisy_ioh.Report(folder).write().read_text("utf-8")
    assert "Found, but not confirmed" in page
    assert page.count("runs that evaluated the optimum then failed") == 1 + 4


def test_an_index_of_an_older_manner_shows_it_too():
    flags = {"noise": "one-bit(q=1)", "max_iterations": 300}
    expected = notes_of_runs(**flags)
    (index,) = Path("logs").rglob("*.json")
    for mark in ('{"noisy_ioh_manner": "3"}, ', '{"noisy_ioh_values": "fitness"}, '):
        assert mark in index.read_text()
        index.write_text(index.read_text().replace(mark, ""))
        assert notes_of_runs(**flags) == expected != []


def test_the_note_costs_a_problem_no_evaluation():
    problem = own(sum, "uncopied", 6, optimum=6)
    with pytest.warns(noisy_ioh.NoisyIOHWarning, match="hard to meet"):
        result = noisy_ioh.OnePlusOneEA(max_iterations=5)(
            noisy_ioh.NoisyProblem(problem, "one-bit(q=1)")
        )
    assert problem.state.evaluations == 2 * result.evaluations == 12  # true and noisy values
