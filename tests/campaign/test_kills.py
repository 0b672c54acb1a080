"""Real signals, to real processes. However a campaign ends, the same command finishes it."""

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

from noisy_ioh import NoisyIOHError, read_runs
from tests.helpers import COMMAND, cli, shell, snapshot, wait_until, write, write_plugin

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
SMALL = ["run", "--n", "5,6", "--runs", "4", "--engine", "python", "--jobs", "1", "--out"]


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


# Kills the process at its k-th file operation, after tearing the file that was being written.
KILLER = """
    import os, signal, sys
    from noisy_ioh.cli import main
    left = int(sys.argv.pop(1))
    def dying(function, tear):
        def wrapper(*arguments, **options):
            global left
            if (left := left - 1) == 0:
                if tear:
                    os.ftruncate(arguments[0], os.fstat(arguments[0]).st_size - 7)
                os.kill(os.getpid(), signal.SIGKILL)
            return function(*arguments, **options)
        return wrapper
    os.fsync, os.replace = dying(os.fsync, True), dying(os.replace, False)
    main()
"""


@pytest.mark.parametrize("grown", [False, True])
def test_kill_9_inside_every_write(grown):
    cli(*SMALL, "whole")
    script, kills = write("killer.py", KILLER), 0
    while True:
        folder = f"killed{kills}"
        if grown:
            cli(*SMALL, folder, "--runs", 2)
        command = [sys.executable, script, str(kills + 1), *SMALL, folder]
        if subprocess.run(command, capture_output=True).returncode != -signal.SIGKILL:
            break
        assert_readable_part(folder, read_runs("whole"))
        cli(*SMALL, folder)
        assert snapshot(folder) == snapshot("whole")
        kills += 1
    assert kills >= 8


@pytest.mark.slow
def test_signals_at_random_moments():
    plugin = write_plugin("""
        def factory(n):
            time.sleep(0.03 * os.path.exists("slow"))
            return lambda x, rng: x ^ (rng.random(n) < 0.05)
        """)  # fmt: skip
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
                workers = psutil.Process(process.pid).children()
                next(w for w in workers if "popen_loky" in " ".join(w.cmdline())).kill()
            elif ending in ("ctrl-c", "kill all"):
                os.killpg(process.pid, signal.SIGINT if ending == "ctrl-c" else signal.SIGKILL)
            else:
                process.send_signal(signal.SIGKILL if ending == "kill" else signal.SIGTERM)
            errors = process.communicate(timeout=60)[1]
            wait_until(lambda: not survivors(process))
        assert process.returncode != 0
        assert "Traceback" not in errors
        assert {"ctrl-c": "Interrupted", "worker": "a worker died"}.get(ending, "") in errors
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
