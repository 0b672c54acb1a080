"""Timing whole commands, as a user would see them, and pieces of work."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from noisy_ioh.paper.comparison import POLICIES, RATES, SIZES

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "noisy_ioh"]
PAPER_GRID = [
    *(f"--n={n}" for n in SIZES),
    *(f"--reevaluation={policy}" for policy in POLICIES),
    *(f"--noise=bitwise(q={q})" for q in RATES),
]


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak, over the command and its workers together

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def cost_of(*arguments: object) -> Cost:
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([*COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
        time.sleep(0.01 if time.perf_counter() < started + 3 else 0.1)
    if process.returncode:
        sys.exit(f"failed: noisy-ioh {arguments}")
    return Cost(time.perf_counter() - started, peak / 1e6)


def nanoseconds(*rivals: Callable[[], int], rounds: int = 5) -> list[float]:
    """CPU time per unit of work: the best of some rounds, in turns, as a machine's speed drifts."""
    times = [[one_round(work, 1 / rounds) for work in rivals] for _ in range(rounds)]
    return [min(own) for own in zip(*times, strict=True)]


def one_round(work: Callable[[], int], seconds: float) -> float:
    started, units = time.process_time(), 0
    while time.process_time() < started + seconds:
        units += work()
    return (time.process_time() - started) / units * 1e9
