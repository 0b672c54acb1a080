"""Is this the same code? Each change here is one that the digests miss."""

import argparse
import importlib
import re
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.stats

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, PosteriorNoise, Report, read_runs
from noisy_ioh.campaign.checking import replay
from tests.helpers import campaign, own, pbo, runs_of, shell, snapshot, write, write_plugin

SMALL = {"problem": "OneMax", "n": 12, "runs": 8, "max_iterations": 600}


def strictly(**options):
    """Any note fails the test."""
    return noisy_ioh.run_experiment(**({"jobs": 1, "out": "logs", "engine": "python"} | options))


def assert_refused(**options):
    before = snapshot("logs")
    with pytest.raises(NoisyIOHError, match=r"has changed.*In a replay of run \d+, it"):
        campaign(**options)
    assert snapshot("logs") == before


def by_namespace():
    args = argparse.Namespace(sigma=0.0)
    return args, PosteriorNoise(lambda y, rng: y + args.sigma * rng.normal())


@pytest.mark.parametrize(
    "growth", [{}, {"runs": 9}, {"n": 13}, {"reevaluation": "always"}], ids=str
)
def test_a_value_inside_a_library_object(growth):
    args, noise = by_namespace()
    strictly(noise=noise, **SMALL)
    args.sigma = 5.0
    assert_refused(noise=noise, **(SMALL | growth))
    args.sigma = 0.0
    strictly(noise=noise, **(SMALL | growth))


def test_a_keyword_only_default():
    def noise(sigma):
        return PosteriorNoise(lambda y, rng, *, scale=sigma: y + scale * rng.normal())

    campaign(noise=noise(0.001), **SMALL)
    assert_refused(noise=noise(0.002), **SMALL)


def test_a_module_that_was_edited_but_not_reloaded(monkeypatch):
    monkeypatch.syspath_prepend(".")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    path = write("edited_noise.py", "def noise(x, rng):\n    return x ^ (rng.random(12) < 0.01)\n")
    module = importlib.import_module("edited_noise")
    path.write_text(path.read_text().replace("0.01", "0.3"))
    campaign(noise=module.noise, **SMALL)
    assert_refused(noise=importlib.reload(module).noise, **SMALL)


def test_a_compiled_plugin_that_reads_a_file():
    plugin = write_plugin("factory = lambda n: noisy_ioh.FlipCounts(np.loadtxt('table'))")
    write("table", "0.9 0.1")
    campaign(plugin=plugin, noise="mine", **SMALL)
    write("table", "0.5 0.5")
    assert_refused(plugin=plugin, noise="mine", **SMALL)


def plateau(k):
    return own(lambda x: sum(x) if all(x) else min(sum(x), 30 - k), "flat", 30, 30.0)


@pytest.mark.slow
def test_a_problem_changed_near_its_optimum():
    options = {"runs": 8, "max_iterations": 2000}
    strictly(problem=plateau(1), **options)
    assert_refused(problem=plateau(5), **options)
    assert_refused(problem=plateau(5), noise="one-bit(q=0.1)", **options)
    strictly(problem=plateau(1), **options)


@pytest.mark.parametrize("order", [1, -1])
def test_a_stock_problem_and_an_altered_one_never_share_a_folder(order):
    altered = pbo("OneMax", 12)
    altered.invert()
    first, second = ["OneMax", altered][::order]
    campaign(**(SMALL | {"problem": first, "engine": "python"}))
    with pytest.raises(NoisyIOHError, match="problem OneMax n=12"):
        campaign(**(SMALL | {"problem": second, "engine": "python", "noise": "cauchy"}))


def test_a_lost_digest_is_not_taken_for_an_unchanged_one():
    plan = campaign(problem=plateau(1), runs=1) / "experiment.toml"
    plan.write_text(re.sub(r'source = ".*"', "", plan.read_text()))
    with pytest.raises(NoisyIOHError, match="digest is lost"):
        campaign(problem=plateau(1), runs=1)


def additive(law):
    return PosteriorNoise(lambda y, rng: y + law.rvs(random_state=rng))


def test_distinct_objects_never_merge_and_can_be_named():
    laws = {"weak": scipy.stats.norm(0, 0.01), "strong": scipy.stats.norm(0, 5)}
    noises = {name: additive(law) for name, law in laws.items()}
    with pytest.raises(NoisyIOHError, match="Name them with a dict"):
        campaign(noise=list(noises.values()), **SMALL)
    runs = runs_of(noise=["none", noises], **SMALL)
    successes = runs.groupby("noise").success.sum()
    assert len(runs) == 24
    assert successes["weak-object"] > successes["strong-object"]
    assert noisy_ioh.trace("logs", noise={"weak": noises["weak"]}).result.success
    assert len(runs_of(noise=[noises["weak"]] * 2, out="twice", **SMALL)) == 8


def test_distinct_problems_never_merge():
    first, second = plateau(1), plateau(5)
    with pytest.raises(NoisyIOHError, match="set_name"):
        campaign(problem=[first, second])
    second.set_name("flatter")
    assert len(runs_of(problem=[first, second], runs=2, max_iterations=9)) == 4


def test_two_folders_of_code_that_only_looks_alike_are_kept_apart():
    args, noise = by_namespace()
    campaign(noise=noise, out="a", **SMALL)
    args.sigma = 5.0
    campaign(noise=noise, out="b", **SMALL)
    with pytest.warns(NoisyIOHWarning, match="kept apart"):
        summary = Report("a", "b").summary()
    assert summary.runs.tolist() == [8, 8]


def test_code_that_is_not_repeatable_resumes_and_is_said():
    noise = PosteriorNoise(lambda y, rng: y + np.random.default_rng().normal())
    strictly(noise=noise, **SMALL)
    with pytest.warns(NoisyIOHWarning, match="cannot check the 8 logged runs"):
        strictly(noise=noise, **(SMALL | {"runs": 9}))
    assert len(read_runs("logs")) == 9


def test_replays_end_with_their_time_and_say_so(monkeypatch):
    args = argparse.Namespace(calls=0, pause=0)

    def slow(x):
        args.calls += 1
        time.sleep(args.pause)
        return sum(x)

    options = {"problem": own(slow, "slow", 12), "runs": 2, "max_iterations": 500}
    campaign(**options)
    monkeypatch.setattr(replay, "SECONDS", 0.1)
    args.calls, args.pause = 0, 0.01
    with pytest.warns(NoisyIOHWarning) as notes:
        strictly(**options)
    assert "0 were replayed to their end" in str(notes[-1].message)
    assert args.calls < 2 * 100 + 30  # the test for randomness, and the replays


def test_earlier_runs_that_cannot_be_replayed_are_said():
    _, noise = by_namespace()
    strictly(noise=noise, mutation=lambda x, rng: x ^ (rng.random(12) < 0.1), **SMALL)
    with pytest.warns(NoisyIOHWarning, match="needs code that this experiment lacks"):
        strictly(noise=noise, **SMALL)


@pytest.mark.slow
@pytest.mark.parametrize("as_cell", [False, True])
def test_unchanged_code_resumes_after_a_restart(as_cell):
    """A notebook keeps a cell's text in linecache, under a name that each restart changes."""
    code = (
        "import sys, noisy_ioh, scipy.stats\nlaw = scipy.stats.norm(0, 0.5)\n"
        "noise = noisy_ioh.PosteriorNoise(lambda y, rng: y + law.rvs(random_state=rng))\n"
        "noisy_ioh.run_experiment(noise=noise, n=5, runs=sys.argv[1], engine='python', jobs=1)\n"
    )
    if as_cell:
        code = (
            f"import linecache, os\ncell, name = {code!r}, f'/kernel{{os.getpid()}}/cell.py'\n"
            "linecache.cache[name] = len(cell), None, cell.splitlines(True), name\n"
            "exec(compile(cell, name, 'exec'))"
        )
    for runs in (2, 4):
        assert shell(sys.executable, "-c", code, runs) == ""
    assert len(read_runs(Path("logs/run"))) == 4
