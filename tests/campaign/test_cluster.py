"""A real scheduler and real workers, all on loopback."""

import json
import os
import pickletools
import socket
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import distributed
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, read_runs, run_experiment
from noisy_ioh.campaign.planning.setting import Parcel
from noisy_ioh.campaign.running import run
from tests.helpers import COMMAND, ROOT, campaign, runs_of, shell, wait_until, write, write_plugin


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
        yield SimpleNamespace(
            address=address, scheduler=processes[0], workers=processes[1:], start=start
        )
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
def test_all_workers_leave_and_one_with_another_ioh_returns(cluster, recwarn):
    def versions_of_ioh():
        plan = tomllib.loads(Path("logs/experiment.toml").read_text())
        return [it["ioh"] for it in plan["provenance"]["versions"]]

    options = slow_experiment() | {"runs": 200}
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run_experiment, scheduler=cluster.address, out="logs", **options)
        try:
            wait_until(lambda: has_runs() or running.done())
            for worker in cluster.workers:
                worker.kill()
            wait_until(lambda: any("has no workers" in str(it.message) for it in recwarn))
            assert not running.done()
            (ours,) = versions_of_ioh()
        finally:
            write("elsewhere/ioh-99.dist-info/METADATA", "Name: ioh\nVersion: 99\n")
            cluster.start("worker", cluster.address, "--nthreads", "2", "--no-nanny")
        running.result(timeout=200)
    assert sum("has no workers" in str(it.message) for it in recwarn) == 1
    assert versions_of_ioh() == [ours, "99"]
    pd.testing.assert_frame_equal(read_runs("logs"), runs_of(out="local", **options))
    campaign(scheduler=cluster.address, n=4, runs=1, engine="python", out="remote")
    assert f'"{ours}"' not in Path("remote/experiment.toml").read_text()


@pytest.mark.slow
def test_an_adaptive_cluster_grows_from_nothing(tmp_path):
    (seen := tmp_path / "workers").mkdir()
    plugin = write_plugin(f"""
        def factory(n):
            if os.getpid() != {os.getpid()}:
                open(f"{seen}/{{os.getpid()}}", "w").close()
                time.sleep(0.5 if len(os.listdir("{seen}")) < 3 else 0)
            return lambda x, rng: x
        """)  # fmt: skip
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with distributed.LocalCluster(n_workers=0, **local) as cluster:
        cluster.adapt(minimum=0, maximum=3)
        with distributed.Client(cluster, set_as_default=False) as client:
            runs = runs_of(scheduler=client, plugin=plugin, noise="mine", n=4, runs=150)
    assert len(runs) == 150
    assert len(list(seen.iterdir())) >= 3


def test_no_path_travels_to_a_worker(monkeypatch):
    def look(settings, jobs):
        words = {
            str(word) for it in settings for _, word, _ in pickletools.genops(Parcel.of(it).payload)
        }
        assert str(files[0]) in words
        assert not any("pathlib" in word for word in words)
        raise InterruptedError

    monkeypatch.setattr(run, "local_workers", look)
    files = [ROOT / "plugins" / name for name in ("problems.py", "compiled_mutation.py")]
    with pytest.raises(InterruptedError):
        campaign(plugin=files, problem="valley,OneMax", mutation="stretch", n=8)


@pytest.mark.slow
def test_an_unreachable_scheduler():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        output = shell(*COMMAND, "run", "--scheduler", address, fails=True)
    assert f"cannot reach a Dask scheduler at '{address}'" in output
    assert not Path("logs").exists()
