"""A real scheduler and real workers, all on loopback."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import distributed
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, read_runs
from tests.helpers import COMMAND, ROOT, campaign, runs_of, shell, wait_until, write_plugin


@pytest.fixture
def cluster(tmp_path):
    (home := tmp_path / "elsewhere").mkdir()
    processes = []

    def start(program, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *local, *arguments]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    try:
        file = home / "scheduler"
        start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "2", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


def slow_experiment():
    plugin = write_plugin("""
        def factory(n):
            time.sleep(0.02 * (os.path.basename(os.getcwd()) == "elsewhere"))
            return lambda x, rng: x ^ (np.random.random(n) < 0.05)
        """)  # fmt: skip
    return {"plugin": plugin, "noise": ["mine", "bitwise(q=1)"], "n": [5, 6], "runs": 100}


def has_runs():
    return any(Path("logs").rglob("*.json"))


@pytest.mark.slow
def test_a_killed_worker_and_no_shared_plugin_file_change_nothing(cluster):
    options = slow_experiment()
    local = runs_of(out="local", **options)
    client = distributed.Client(cluster.address, set_as_default=False)
    with client, ThreadPoolExecutor() as pool:
        running = pool.submit(campaign, scheduler=client, **options)
        wait_until(lambda: Path("logs/experiment.toml").exists() or running.done())
        options["plugin"].unlink()
        wait_until(lambda: has_runs() or running.done())
        assert not running.done()
        cluster.workers[0].kill()
        running.result(timeout=200)
        assert client.status == "running"
    pd.testing.assert_frame_equal(read_runs("logs"), local)


@pytest.mark.slow
def test_by_address_and_resumed_after_the_scheduler_dies(cluster):
    shell(*COMMAND, "run", "--scheduler", cluster.address, "--n", 5, "--runs", 9, "--out", "remote")
    pd.testing.assert_frame_equal(read_runs("remote"), runs_of(n=5, runs=9, out="near"))
    options = slow_experiment()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(campaign, scheduler=cluster.address, **options)
        wait_until(lambda: has_runs() or running.done())
        cluster.scheduler.kill()
        with pytest.raises(NoisyIOHError, match="Dask cluster failed"):
            running.result(timeout=200)
    pd.testing.assert_frame_equal(runs_of(**options), runs_of(out="local", **options))


@pytest.mark.slow
def test_plugin_problems_and_njit_code_reach_the_workers(cluster):
    files = [ROOT / "plugins" / name for name in ("problems.py", "compiled_mutation.py")]
    options = {"plugin": files, "problem": "valley,royal-road(size=2)", "n": 8, "runs": 40}
    options |= {"mutation": ["stretch", "standard"], "noise": "one-bit(q=0.2)"}
    remote = runs_of(scheduler=cluster.address, **options)
    assert set(remote.engine) == {"compiled"}
    pd.testing.assert_frame_equal(remote, runs_of(out="local", **options))


@pytest.mark.slow
def test_an_unreachable_scheduler():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        output = shell(*COMMAND, "run", "--scheduler", address, fails=True)
    assert f"cannot reach a Dask scheduler at '{address}'" in output
    assert not Path("logs").exists()
