"""Real signals, to real processes. However a campaign ends, the same command finishes it."""

import itertools
import os
import random
import signal
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

from noisy_ioh import NoisyIOHError, PosteriorNoise, read_runs
from noisy_ioh.campaign.running import tasks, workers
from noisy_ioh.campaign.saving.folder import LogFolder
from noisy_ioh.plugins.recipes import Recipe
from tests.campaign.faults import interruptions, killed
from tests.helpers import COMMAND, campaign, cli, shell, snapshot, wait_until, write, write_plugin

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
SMALL = ["run", "--n", "5,6", "--runs", "4", "--engine", "python", "--jobs", "1", "--out"]
SLOW_ON_DEMAND = """
    def factory(n):
        time.sleep(0.03 * os.path.exists("slow"))
        return lambda x, rng: x ^ (rng.random(n) < 0.05)
"""


@contextmanager
def started(*arguments):
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL,
        text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def survivors(process):
    found = []
    for other in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            if os.getpgid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE:
                found.append(other)
    return found


def saved(folder="logs"):
    return sum(path.read_text().count('"run":') for path in Path(folder).rglob("*.json"))


def assert_readable_part(folder, whole):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            part = read_runs(folder)
        except NoisyIOHError as error:
            assert "no finished runs" in str(error)
            assert saved(folder) == 0
            return
    assert len(part.merge(whole)) == len(part) == saved(folder)


@pytest.mark.parametrize("grown", [pytest.param(False, marks=pytest.mark.slow), True])
def test_kill_9_inside_every_write(grown):
    cli(*SMALL, "whole")
    cli(*SMALL, "start", "--runs", 2) if grown else Path("start").mkdir()
    whole = read_runs("whole")
    for _ in interruptions(killed, lambda: cli(*SMALL, "logs"), "start", least=8):
        assert_readable_part("logs", whole)
        cli(*SMALL, "logs")
        assert snapshot("logs") == snapshot("whole")


def test_sigterm_saves_the_finished_runs(monkeypatch):
    """Saves are put off here, so only the signal can have caused one."""
    calls = itertools.count()

    def noise(y, rng):
        if next(calls) == last_call:
            os.kill(os.getpid(), signal.SIGTERM)
        return y

    def perform(setting, runs):
        return tasks.perform(setting, runs[:1])

    monkeypatch.setattr(LogFolder, "save_if_due", lambda self: None)
    monkeypatch.setattr(workers, "perform", perform)
    monkeypatch.setattr(Recipe, "copied", lambda self: self)
    options = {"n": 4, "runs": 9, "stop": "budget", "max_evaluations": 10}
    last_call = 35
    with pytest.raises(SystemExit) as ending:
        campaign(noise=PosteriorNoise(noise), **options)
    assert (ending.value.code, saved()) == (143, 3)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    assert not Path("logs/.lock").exists()


@pytest.mark.slow
def test_an_extension_under_real_signals():
    plugin = write_plugin(SLOW_ON_DEMAND)
    flags = ["run", "--plugin", plugin, "--noise", "mine", "--n", "6,7", "--runs", 200]
    cli(*flags, "--max-iterations", 9, "--out", "whole", "--jobs", 1)
    cli(*flags, "--max-iterations", 2, "--out", "logs", "--jobs", 1)
    flags += ["--max-iterations", 9, "--extend", "--out", "logs"]
    before = read_runs("logs")
    write("slow", "")
    for number in (signal.SIGKILL, signal.SIGTERM):
        staged = saved("logs/.extension")
        with started(*flags, "--jobs", 2) as process:
            wait_until(lambda staged=staged: saved("logs/.extension") > staged)
            assert "keeps its old budget" in cli("status", "logs")
            os.killpg(process.pid, number)  # a scheduler signals the workers too
            errors = process.communicate(timeout=60)[1]
            wait_until(lambda: not survivors(process))
        pd.testing.assert_frame_equal(read_runs("logs"), before)
    assert process.returncode == 143
    assert errors.splitlines()[-1].startswith("Terminated")
    Path("slow").unlink()
    cli(*flags, "--jobs", 1)
    assert snapshot("logs") == snapshot("whole")


@pytest.mark.slow
def test_signals_at_random_moments():
    plugin = write_plugin(SLOW_ON_DEMAND)
    flags = ["run", "--plugin", plugin, "--noise", "mine", "--n", "4,5,6", "--runs", 500, "--out"]
    cli(*flags, "whole", "--jobs", 1)
    whole, rng = read_runs("whole"), random.Random(0)
    write("slow", "")
    for ending in ["ctrl-c", "kill", "worker", "kill all", "term"] * 2:
        before = saved()
        with started(*flags, "logs", "--jobs", 2) as process:
            wait_until(lambda before=before: saved() > before)
            time.sleep(rng.random() * 0.6)
            if ending == "worker":
                children = psutil.Process(process.pid).children()
                next(w for w in children if "popen_loky" in " ".join(w.cmdline())).kill()
            elif ending in ("ctrl-c", "kill all"):
                os.killpg(process.pid, signal.SIGINT if ending == "ctrl-c" else signal.SIGKILL)
            else:
                process.send_signal(signal.SIGKILL if ending == "kill" else signal.SIGTERM)
            errors = process.communicate(timeout=60)[1]
            wait_until(lambda: not survivors(process))
        assert process.returncode != 0
        assert "Traceback" not in errors
        said = {"ctrl-c": "Interrupted", "worker": "a worker died", "term": "Terminated"}
        assert said.get(ending, "") in errors
        assert_readable_part("logs", whole)
    assert "is partial" in cli("report", "logs")
    assert "is partial" in Path("logs-report/index.html").read_text()
    Path("slow").unlink()
    cli(*flags, "logs", "--jobs", 1)
    pd.testing.assert_frame_equal(read_runs("logs"), whole)


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "kernel",
    ["mutation=standard", "mutation=one-bit", "problem=trap", "optimizer=mu-plus-lambda(lambda=2)"],
)
def test_ctrl_c_ends_a_compiled_run_that_would_never_finish(jobs, kernel):
    cli("run", "--n", 4, "--runs", 1, f"--{kernel}", "--out", "compiled-once")
    with started(
        "run", "--n", 300, "--noise", "bitwise(q=1)", "--reevaluation", "always", f"--{kernel}",
        "--max-iterations", "inf", "--jobs", jobs,
    ) as process:  # fmt: skip
        wait_until(lambda: max(p.cpu_times().user for p in survivors(process)) > 2.5)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
        wait_until(lambda: not survivors(process))
    assert (process.returncode, "Traceback" in errors) == (130, False)


@pytest.mark.slow
def test_a_disk_that_fills_up():
    flags = ["run", "--n", "6", "--engine", "python", "--jobs", "1", "--runs", "200", "--out"]
    cli(*flags, "whole")
    cli(*flags, "logs", "--runs", 3)
    for limit in (5000, 30_000):  # the data file hits the first, the index the second
        script = f"""
            import resource
            from noisy_ioh.cli import main
            resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
            main()
        """
        output = shell(sys.executable, write("limited.py", script), *flags, "logs", fails=True)
        assert "cannot write to logs" in output
        assert saved() >= 3
        assert_readable_part("logs", read_runs("whole"))
    cli(*flags, "logs")
    assert snapshot("logs") == snapshot("whole")
