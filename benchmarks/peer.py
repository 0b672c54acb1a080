"""Nanoseconds per evaluation beside a C++ loop, and as n grows. All settings re-evaluate."""

import shutil
import subprocess

import numpy as np

from .evaluations import runs
from .measuring import ROOT, nanoseconds, one_round

# algorithm, problem, n, its lambda or k, and sigma, where 0 stands for bitwise(q=1)
_SETTINGS = [
    ("ea", "jump(k=3)", 100, 1, 0),
    ("ea", "jump(k=3)", 100, 10, 0),
    ("ea", "LeadingOnes", 1000, 10, 0),
    ("ea", "LeadingOnes", 1000, 10, 1),
    ("ea", "IsingRing", 1000, 10, 0),
    ("ea", "IsingRing", 100, 1, 0),
    ("ea", "IsingRing", 10_000, 1, 0),
    ("cga", "OneMax", 1000, 1000, 10),
    ("umda", "OneMax", 1000, 100, 10),
]


def _optimizer(algorithm: str, size: int) -> str:
    if algorithm == "ea":
        return "one-plus-one" if size == 1 else f"mu-plus-lambda(lambda={size})"
    return f"cga(k={size})" if algorithm == "cga" else f"umda(mu={size // 5}, lambda={size})"


def against_cpp() -> None:
    if not shutil.which("g++"):
        print("skipped: the C++ peer needs g++")
        return
    source = ROOT / "benchmarks/peer.cpp"
    subprocess.run(["g++", "-std=c++17", "-O3", "-march=native", "-o", "peer", source], check=True)
    print("setting | C++ | compiled engine | times as fast | the peer's final value")
    for algorithm, problem, n, size, sigma in _SETTINGS:
        optimizer, budget = _optimizer(algorithm, size), 500_000 if algorithm == "ea" else 20_000
        noise = f"gaussian(sigma={sigma})" if sigma else "bitwise(q=1)"
        setting = {"optimizer": optimizer, "problem": problem, "n": n, "noise": noise}
        work = runs("compiled", **setting, max_evaluations=budget, stop="budget")
        command = list(map(str, ["./peer", algorithm, problem, n, size, sigma, budget, 1]))
        # One run each, so that both times of a round meet the machine at the same speed.
        rounds = [
            [*map(float, subprocess.check_output(command).split()), one_round(work, 0.001)]
            for _ in range(40)
        ]
        peer, value, ours = np.median(rounds, axis=0)
        ratio = np.median([theirs / own for theirs, _, own in rounds])
        name = ", ".join(map(str, setting.values()))
        print(f"{name} | {peer:.0f} | {ours:.0f} | {ratio:.2f} | {value:g}", flush=True)


def sizes() -> None:
    print("the (1+1) EA | n=100 | n=10,000 | ratio")
    for problem in ("IsingRing", "Linear"):
        works = (runs("compiled", problem=problem, n=n, stop="budget") for n in (100, 10_000))
        small, large = nanoseconds(*works, rounds=10)
        print(f"{problem} | {small:.0f} | {large:.0f} | {large / small:.2f}", flush=True)
