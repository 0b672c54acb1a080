"""A dry run, the status of a folder, and progress."""

import io
import itertools
import math
import os
import sys
import types
from pathlib import Path

import filelock
import pytest

from noisy_ioh import NoisyIOHError, PosteriorNoise, dry_run, read_runs, status
from noisy_ioh.campaign.planning.experiment import load_experiment
from noisy_ioh.campaign.planning.grid import expand
from noisy_ioh.campaign.running import progress, timing
from noisy_ioh.campaign.running.tasks import Batch
from noisy_ioh.campaign.saving.folder import LogFolder
from noisy_ioh.core.notes import Notes
from noisy_ioh.engines.python.referee import Referee
from noisy_ioh.plugins.registry import default_registry
from tests.helpers import campaign, cli, snapshot, wait_until, write_plugin

SMALL = {"n": 6, "runs": 10, "max_iterations": 25, "engine": "python", "out": "logs"}


def test_a_dry_run_lists_the_grid_and_writes_nothing():
    output = cli("run", "--n", "4,8", "--noise", "none", "--noise", "gaussian", "--dry-run")
    assert output.count("compiled") == output.count("not begun") == 4
    assert "lacks 512 of the 512 runs" in output
    assert "take at most" in output
    assert not list(Path().iterdir())


def test_a_dry_run_counts_what_is_missing_and_refuses_what_a_run_would():
    before = snapshot(campaign(**SMALL))
    table = dry_run(**SMALL | {"n": [6, 7], "runs": 12})
    assert table[["n", "runs", "done", "missing"]].values.tolist() == [
        [6, 12, 10, 2],
        [7, 12, 0, 12],
    ]
    with pytest.raises(NoisyIOHError, match="seed is 0 there"):
        dry_run(**SMALL, seed=1)
    with pytest.raises(NoisyIOHError, match="Did you mean 'runs'"):
        dry_run(run=3)
    assert snapshot("logs") == before
    assert dry_run(**SMALL | {"out": "new"}, shard="1/2").runs.tolist() == [5]


@pytest.mark.parametrize("seconds_allowed", [3, 0])
def test_the_time_is_that_of_the_whole_budget(monkeypatch, seconds_allowed):
    """On a clock that counts a millisecond for each evaluation. The bound has a margin of two."""
    now, note = [0.0], Referee.note

    def timed(*arguments):
        now[0] += 0.001
        return note(*arguments)

    clock = types.SimpleNamespace(monotonic=lambda: now[0], perf_counter=lambda: now[0])
    monkeypatch.setattr(Referee, "note", timed)
    monkeypatch.setattr(timing, "_SECONDS", seconds_allowed)
    for module in ("campaign.running.timing", "engines.python.referee"):
        monkeypatch.setattr(f"noisy_ioh.{module}.time", clock)
    options = SMALL | {
        "n": [20, 30],
        "max_iterations": "100*n",
        "reevaluation": ["never", "always"],
    }
    assert (dry_run(**options).max_seconds / [20.01, 30.01, 40.01, 60.01]).between(2, 2.2).all()
    assert dry_run(**SMALL | {"max_iterations": "inf"}).max_seconds.tolist() == [math.inf]


def test_status_shows_what_is_censored_and_what_has_not_begun():
    campaign(**SMALL | {"n": [6, 7]})
    censored = 1 - read_runs("logs").query("n == 6").success.mean()
    next(Path("logs").rglob("*DIM7.json")).unlink()
    with filelock.FileLock("logs/.lock"):
        before = snapshot("logs")
        done, waiting = status("logs").itertuples()
        output = cli("status", "logs")
        assert snapshot("logs") == before
    assert 0 < censored < 1
    assert (done.done, done.censored, done.max_seconds) == (10, pytest.approx(censored), 0)
    assert (waiting.missing, math.isnan(waiting.censored)) == (10, True)
    assert waiting.max_seconds > 0
    assert f"{censored:.0%}" in output
    assert "not begun" in output


def test_status_runs_no_plugin():
    body = 'open("imported", "w").close()\nfactory = lambda n: noisy_ioh.FlipCounts({0: 1})'
    campaign(**SMALL, plugin=write_plugin(body), noise=["mine", "none"])
    for path in [*Path("logs").rglob("*.json"), Path("imported")]:
        path.unlink()
    uses = default_registry.cache_info()  # it imports the installed plugins
    assert status("logs").max_seconds.isna().tolist() == [True, False]
    assert "only `run --dry-run` times" in cli("status", "logs")
    assert not Path("imported").exists()
    assert default_registry.cache_info() == uses


def test_the_time_left_allows_for_larger_sizes():
    grids = load_experiment(None, SMALL | {"n": [10, 100], "max_iterations": "n^2-1"}).grids
    settings = expand(grids, default_registry(), Notes())
    state = progress.Progress(settings, LogFolder(Path("logs"), settings, None, False).counters)
    assert "not yet known" in state.text()
    state.add(settings[0].cell, Batch(runs=[None] * 4, seconds=8))
    # Two workers took 2 s for each small run, and a large one has 100 times the budget.
    assert state.seconds_left(elapsed=4) == pytest.approx((6 * 2 + 10 * 200) / 2)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_shows_during_one_long_run(monkeypatch, is_terminal):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr("noisy_ioh.core.progress._SECONDS_PER_LINE", 0.01)
    monkeypatch.setattr("noisy_ioh.core.progress._SECONDS_PER_FRAME", 0.01)

    def waiting(y, rng):
        wait_until(lambda: sys.stderr.getvalue().count("0 of 1 runs") > 2)
        return y

    campaign(n=3, runs=1, noise=PosteriorNoise(waiting))
    assert ("\r" in sys.stderr.getvalue()) == is_terminal


@pytest.mark.slow
def test_a_notebook_gets_a_bar():
    from jupyter_client.manager import start_new_kernel

    code = """if True:
        import time, noisy_ioh
        slowly = noisy_ioh.PosteriorNoise(lambda y, rng: time.sleep(0.03) or y)
        noisy_ioh.run_experiment(n=4, runs=6, noise=slowly, stop="budget", max_iterations=9, jobs=1)
    """
    messages = []
    manager, client = start_new_kernel(cwd=os.getcwd())
    try:
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok"
    shown = [it for it in messages if it["msg_type"].endswith("display_data")]
    assert [kind for kind, _ in itertools.groupby(it["msg_type"] for it in shown)] == [
        "display_data", "update_display_data",
    ]  # fmt: skip
    bars = [it["content"]["data"]["text/html"] for it in shown]
    assert any(" left" in bar and "about" in bar for bar in bars)
    assert '<progress value="6" max="6">' in bars[-1]
