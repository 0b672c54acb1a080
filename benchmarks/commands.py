"""The time and memory of whole commands."""

import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from timeit import timeit
from unittest.mock import patch

from noisy_ioh.theory import expected_iterations

from .measuring import COMMAND, PAPER_GRID, ROOT, cost_of


def compile_kernels() -> None:
    cost_of("run", "--mutation=standard", "--mutation=one-bit", "--runs=1", "--out=warm-up")
    cost_of("theory")


def reproduce() -> None:
    print(f"reproduce: {cost_of('reproduce', '--out', 'paper')}")


def report() -> None:
    for runs in (128, 1280):
        cost_of("run", *PAPER_GRID, "--runs", runs, "--out", "grown")
        with patch.dict(os.environ, NOISY_IOH_CACHE=f"cache-{runs}"):
            print(f"the paper's grid with {runs} runs: {cost_of('report', 'grown')}", flush=True)


def redrawing() -> None:
    """A study's plots and its report, each with an empty cache of exact values and then again."""
    imports = [sys.executable, "-c", "import pandas, matplotlib.pyplot"]
    seconds = timeit(partial(subprocess.run, imports), number=3) / 3
    print(f"importing pandas and matplotlib: {seconds:.2f} s")
    for study in ("graceful-scaling.toml", "noise-tolerance.toml"):
        cost_of("run", shutil.copy(ROOT / "studies" / study, study))
        for command in ("plot", "report"):
            with patch.dict(os.environ, NOISY_IOH_CACHE=f"cache-{study}-{command}"):
                first, second = (cost_of(command, study).seconds for _ in range(2))
            print(f"{command} {study}: {first:.2f} s, and again {second:.2f} s", flush=True)


def large_n() -> None:
    for n in (4096, 16_384, 65_536):
        cost = cost_of("run", "--n", n, "--noise=bitwise(q=1/n)", "--out", f"n{n}")
        print(f"128 runs at n={n}, q=1/n, never: {cost}", flush=True)


def many_runs() -> None:
    for runs in (10_000, 30_000, 100_000):
        cost = cost_of("run", "--n=8", "--noise=bitwise(q=1/n)", "--runs", runs, "--out", runs)
        print(f"{runs:,} runs at n=8: {cost}", flush=True)


def latency() -> None:
    print(f"--help: {cost_of('--help').seconds:.2f} s")
    print(f"128 compiled runs at n=16: {cost_of('run', '--n=16', '--out=small').seconds:.2f} s")
    endless = ["run", "--n=300", "--noise=bitwise(q=1)", "--reevaluation=always"]
    for jobs in (1, 2):
        command = [*COMMAND, *endless, "--max-iterations=inf", f"--jobs={jobs}", "--out=endless"]
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)
        time.sleep(4)
        pressed = time.perf_counter()
        os.killpg(process.pid, signal.SIGINT)
        process.wait()
        print(f"Ctrl-C in compiled code, {jobs} job(s): {time.perf_counter() - pressed:.2f} s")


def first_run() -> None:
    """Each with an empty cache, as after installing."""
    flags = ["problem=LeadingOnes", "problem=OneMax", "problem=jump(k=2)"]
    flags += ["optimizer=cga(k=9)", "optimizer=mu-plus-lambda(lambda=10)"]
    for place, flag in enumerate(flags):
        cache = Path(f"cache{place}").absolute()
        with patch.dict(os.environ, NUMBA_CACHE_DIR=str(cache)):
            cost = cost_of("run", f"--{flag}", "--n=8", "--runs=1", f"--out=first{place}")
        print(f"--{flag}: {cost.seconds:.1f} s", flush=True)


def theory() -> None:
    expected_iterations(8)  # loads numba
    for mutation in ("standard", "one-bit"):
        for n in (512, 4096):
            cost = cost_of("theory", "--n", n, "--mutation", mutation, "--noise=bitwise(q=1)")
            started = time.perf_counter()
            expected_iterations(n, mutation, "bitwise(q=1)")
            call = time.perf_counter() - started
            print(f"exact mean at n={n}, {mutation}: the call {call:.2f} s; the command {cost}")
    for policy in ("never", "always"):
        for n in (100, 500):
            flags = ["--problem=OneMax", "--noise=bitwise(q=1)", f"--reevaluation={policy}"]
            cost, started = cost_of("theory", "--n", n, *flags), time.perf_counter()
            expected_iterations(n, noise="bitwise(q=1)", problem="OneMax", reevaluation=policy)
            call = time.perf_counter() - started
            print(f"OneMax at n={n}, {policy}: the call {call:.2f} s; the command {cost}")
