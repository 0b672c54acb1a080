"""An extended folder equals, byte for byte, one that had the larger budget from the start."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, read_runs
from tests.campaign.faults import (
    FAULTS,
    assert_iohinspector_agrees,
    disk_full,
    interruptions,
    quietly,
)
from tests.helpers import campaign, cli, own, snapshot, write_plugin

ITERATIONS = {"max_iterations": 12}, {"max_iterations": "8*n"}
EVALUATIONS = {"max_evaluations": 25}, {"max_evaluations": 70}
BOTH = {"max_iterations": 14, "max_evaluations": 22}
NOISY = {"noise": "bitwise(q=0.5)", "reevaluation": ["never", "always", "with-probability(p=0.5)"]}
POPULATIONS = {"optimizer": ["mu-plus-lambda(mu=2, lambda=4)", "cga(k=4)"], "problem": "OneMax"}
PYTHON = {"engine": "python"}


def twice(parent, rng):
    return (parent.evaluate() + parent.evaluate()) / 2


def spending(n, budget, rng):
    """Its runs depend on the budget from their first evaluation on."""

    def search(problem):
        rng.random(budget)
        while True:
            problem(rng.integers(0, 2, n))

    return search


@noisy_ioh.hookimpl
def register_optimizers(register):
    register("spending", spending)


@pytest.mark.parametrize(
    ("options", "small", "large"),
    [
        (NOISY | {"problem": ["LeadingOnes", "OneMax", "jump(k=2)"]}, *ITERATIONS),
        (NOISY | {"problem": ["LeadingOnes", "OneMax", "jump(k=2)"]}, *EVALUATIONS),
        (NOISY | {"checkpoints": 4}, *ITERATIONS),
        pytest.param(POPULATIONS | {"checkpoints": 4}, *EVALUATIONS, marks=pytest.mark.slow),
        pytest.param(POPULATIONS, *EVALUATIONS, marks=pytest.mark.slow),
        (POPULATIONS | PYTHON, *EVALUATIONS),
        (POPULATIONS | PYTHON | {"checkpoints": 3}, *EVALUATIONS),
        (NOISY | PYTHON | {"stop": "budget"}, *ITERATIONS),
        (NOISY | PYTHON, BOTH, BOTH | {"max_iterations": 30}),
        (NOISY | PYTHON | {"checkpoints": 3}, BOTH, BOTH | {"max_iterations": 30}),
        (NOISY | PYTHON, BOTH, BOTH | {"max_evaluations": "inf"}),
        ({"reevaluation": twice, "stop": "evaluated"}, *EVALUATIONS),
        ({"optimizer": "spending", "plugin": register_optimizers}, *EVALUATIONS),
    ],
)
def test_it_equals_the_larger_budget_from_the_start(options, small, large):
    options = {"n": 5, "runs": 12} | options
    before = quietly(read_runs, campaign(**options, **small))
    assert 0 < before.success.sum() < len(before)
    campaign(**options, **large, extend=True)
    assert snapshot("logs") == snapshot(campaign(**options, **large, out="direct"))
    assert not Path("logs/.extension").exists()


def test_a_success_whose_last_iteration_was_cut_short_is_computed_again():
    def pairs(run):
        point = run.random_point()
        run.measure(point)
        while run.goes_on(point):
            for _ in range(4):  # more than it declares
                run.measure(point := run.random_point())

    options = {"optimizer": noisy_ioh.Algorithm(pairs), "stop": "evaluated", "n": 2, "runs": 20}
    before = read_runs(campaign(**options, max_evaluations=3))
    assert (before.success & (before.evaluations == 3)).any()
    campaign(**options, max_evaluations=9, extend=True)
    assert snapshot("logs") == snapshot(campaign(**options, max_evaluations=9, out="direct"))


def test_only_censored_runs_are_computed_again():
    flags = ["run", "--n", 6, "--runs", 30, "--engine", "python", "--jobs", 1, "--out", "logs"]
    cli(*flags, "--max-iterations", 25)
    censored, before = (~read_runs("logs").success).sum(), snapshot("logs")
    assert 5 < censored < 25
    flags += ["--max-iterations", 60]
    assert "give --extend" in cli(*flags, fails=True)
    assert f"lacks {censored} of the 30 runs" in cli(*flags, "--extend", "--dry-run")
    assert snapshot("logs") == before
    assert f"Computed {censored} runs" in cli(*flags, "--extend")
    assert "Computed 0 runs" in cli(*flags, "--extend")
    assert "Computed 0 runs" in cli("run", "logs/experiment.toml")
    assert noisy_ioh.trace("logs").result.iterations == read_runs("logs").iterations.max()
    assert_iohinspector_agrees("logs")


def test_a_folder_without_censored_runs_gets_the_budget_too():
    options = {"n": 3, "runs": 3, "engine": "python"}
    assert read_runs(campaign(**options)).success.all()
    campaign(**options, max_iterations="inf", extend=True)
    assert snapshot("logs") == snapshot(campaign(**options, max_iterations="inf", out="direct"))


@pytest.mark.parametrize(
    "change", [{"max_iterations": 4}, {"max_evaluations": 500}, {"max_iterations": 9, "seed": 1}]
)
def test_nothing_but_a_larger_budget_is_allowed(change):
    before = snapshot(campaign(n=5, runs=3, max_iterations=5, **PYTHON))
    with pytest.raises(NoisyIOHError, match="--extend can only raise a budget"):
        campaign(n=5, runs=3, extend=True, **change)
    assert snapshot("logs") == before


def test_all_runs_and_instances_of_an_index_are_extended():
    options = {"n": 5, "engine": "python", "jobs": 1}
    campaign(**options, instance=[1, 2], runs=5, max_iterations=5)
    campaign(**options, noise="one-bit(q=0.1)", runs=1, max_iterations=5)
    with pytest.warns(NoisyIOHWarning) as caught:
        noisy_ioh.run_experiment(**options, runs=2, max_iterations=40, extend=True, out="logs")
    notes = "\n".join(str(note.message) for note in caught)
    assert "instance 2 get the larger budget" in notes
    assert "1 setting(s) in logs are not in this experiment" in notes
    campaign(**options, instance=[1, 2], runs=5, max_iterations=40, out="direct")
    campaign(**options, noise="one-bit(q=0.1)", runs=1, max_iterations=5, out="direct")
    assert snapshot("logs") == snapshot("direct")


def test_an_instance_that_cannot_be_rebuilt_is_asked_for():
    first, second = (own(sum, "two-instances", 5, 5.0, instance=it) for it in (1, 2))
    first.set_name("renamed"), second.set_name("renamed")
    before = snapshot(campaign(problem=[first, second], runs=2, max_iterations=2))
    with pytest.raises(NoisyIOHError, match="also holds instance 2"):
        campaign(problem=first, runs=2, max_iterations=9, extend=True)
    assert snapshot("logs") == before


def test_code_that_changed_unseen_is_refused(monkeypatch):
    body = 'factory = lambda n: noisy_ioh.FlipCounts({int(os.environ["FLIPS"]): 1})'
    options = {"plugin": write_plugin(body), "noise": "mine", "n": 5, "runs": 4} | PYTHON
    monkeypatch.setenv("FLIPS", "0")
    campaign(**options, max_iterations=9)
    monkeypatch.setenv("FLIPS", "1")
    with pytest.raises(NoisyIOHError, match="In a replay"):
        campaign(**options, max_iterations=20, extend=True)


STUDY = {"n": [4, 5], "instance": [1, 2], "runs": 3, "engine": "python"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Failed to read .* as parquet")  # it first tries that
@pytest.mark.parametrize("fault", FAULTS)
def test_an_interruption_at_each_step_loses_nothing(fault):
    def extend():
        campaign(**STUDY, max_iterations=30, extend=True)

    old = read_runs(campaign(**STUDY, max_iterations=8, out="start"))
    new = read_runs(campaign(**STUDY, max_iterations=30, out="whole"))
    for _ in interruptions(fault, extend, "start", least=40):
        with warnings.catch_warnings(record=True, action="always") as notes:
            found = read_runs("logs")
        is_new = []
        for n in STUDY["n"]:
            is_new.append(found[found.n == n].equals(new[new.n == n]))
            assert is_new[-1] or found[found.n == n].equals(old[old.n == n])
        said = [str(note.message) for note in notes]
        assert all("in the middle of getting a larger budget" in text for text in said)
        assert said or len(set(is_new)) == 1
        if list(Path("logs").rglob("*.new")) and fault is not disk_full:
            assert_iohinspector_agrees("logs")
        extend()
        assert snapshot("logs") == snapshot("whole")


def interrupt_extension(monkeypatch, where, budget):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(f"noisy_ioh.logfiles.staging.{where}", lambda *_: 1 / 0)
        campaign(**STUDY, max_iterations=budget, extend=True)


def test_an_unfinished_extension_resumes_while_the_folder_stays_in_use(monkeypatch):
    campaign(**STUDY, max_iterations=8)
    interrupt_extension(monkeypatch, "commit", 30)
    assert "keeps its old budget" in cli("status", "logs")
    assert (
        quietly(
            noisy_ioh.dry_run, **STUDY, max_iterations=30, extend=True, out="logs"
        ).missing.sum()
        == 0
    )
    more = STUDY | {"runs": 5}
    campaign(**more, max_iterations=8)
    campaign(**more, max_iterations=30, extend=True)
    assert snapshot("logs") == snapshot(campaign(**more, max_iterations=30, out="direct"))


def test_an_unfinished_extension_gives_way_to_another_budget(monkeypatch):
    campaign(**STUDY, max_iterations=8)
    interrupt_extension(monkeypatch, "commit", 30)
    campaign(**STUDY, max_iterations=12, extend=True)
    assert snapshot("logs") == snapshot(campaign(**STUDY, max_iterations=12, out="direct"))


def test_any_writer_finishes_what_was_committed(monkeypatch):
    campaign(**STUDY, max_iterations=8)
    interrupt_extension(monkeypatch, "_install", 30)
    assert "in the middle of" in cli("merge", "logs", "--out", "copy", fails=True)
    noisy_ioh.remove("logs", n=4, yes=True)
    direct = campaign(**STUDY | {"n": 5}, max_iterations=30, out="direct")
    pd.testing.assert_frame_equal(read_runs("logs"), read_runs(direct))
