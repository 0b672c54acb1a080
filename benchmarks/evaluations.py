"""Nanoseconds per evaluation at n=100, under bitwise(q=1) and `always`, on one core."""

import itertools
import statistics
from collections.abc import Callable
from typing import Any

import ioh
import numpy as np

import noisy_ioh
from noisy_ioh.campaign.planning.grid import expand
from noisy_ioh.core.notes import Notes
from noisy_ioh.plugins.registry import default_registry
from noisy_ioh.problems.landscape import PBO_NAMES

from .measuring import ROOT, nanoseconds

N = 100
_EXAMPLES = ("block_mutation", "compiled_mutation", "one_plus_lambda_lambda", "problems")
_BUDGETS = {"compiled": 500_000, "python": 5000}
Work = Callable[[], int]


def runs(engine: str, **options: Any) -> Work:
    """The next run of a setting, made as a campaign makes it."""
    grid = {"problem": "jump(k=3)", "n": N, "noise": "bitwise(q=1)", "reevaluation": "always"}
    grid |= {"engine": engine, "max_evaluations": _BUDGETS[engine]} | options
    registry = default_registry().extended([ROOT / f"plugins/{name}.py" for name in _EXAMPLES])
    (setting,) = expand([grid], registry, Notes())
    run, numbers = setting.runner(), itertools.count(1)
    run(0, None, None)  # compiles
    return lambda: run(next(numbers), None, None).result.evaluations


def on_both_engines(label: str, **options: Any) -> float:
    python, compiled = nanoseconds(
        runs("python", **options), runs("compiled", **options), rounds=10
    )
    print(f"{label} | {python:,.0f} | {compiled:.0f} | {python / compiled:.0f}x", flush=True)
    return python / compiled


def algorithms() -> None:
    print("on jump(k=3) | Python engine | compiled engine | ratio")
    sizes = (10, 100, 1000)
    for optimizer in (
        *(f"mu-plus-lambda(lambda={size})" for size in sizes),
        *(f"mu-plus-lambda(mu={size // 5}, lambda={size})" for size in sizes),
        *(f"mu-comma-lambda(mu={size // 5}, lambda={size})" for size in sizes),
        *(f"umda(mu={size // 5}, lambda={size})" for size in sizes),
        "cga(k=100)",
        "one-plus-lambda-lambda",
    ):
        on_both_engines(optimizer, optimizer=optimizer, stop="budget")


def problems() -> None:
    print("the (1+1) EA | Python engine | compiled engine | ratio")
    ratios = [on_both_engines(name, problem=name) for name in PBO_NAMES.values()]
    print(f"the median ratio is {statistics.median(ratios):.0f}, the least {min(ratios):.0f}")


def users_code() -> None:
    print("the (1+1) EA | Python engine | compiled engine | ratio")
    on_both_engines("njit objective", problem="royal-road")
    on_both_engines("njit mutation on OneMax", problem="OneMax", mutation="stretch")
    (plain,) = nanoseconds(runs("python", problem="OneMax", mutation="block"))
    print(f"the same mutation in plain Python | {plain:,.0f}")


class Empty(ioh.problem.IntegerSingleObjective):
    def __init__(self) -> None:
        super().__init__("Empty", N, 1, False, ioh.iohcpp.IntegerBounds(N, 0, 1))

    def evaluate(self, x: Any) -> float:
        return 0.0


def wrapper() -> None:
    print("ioh's logger attached | an empty subclass | NoisyProblem on OneMax | ratio")
    bits = np.random.default_rng(0).integers(0, 2, N)
    for noise, x in itertools.product(("bitwise(q=1)", "gaussian"), (bits, bits.tolist())):
        noisy = noisy_ioh.NoisyProblem(noisy_ioh.get_problem("OneMax", N), noise, seed=0)
        loggers = {problem: ioh.logger.Analyzer(root="wrapper") for problem in (Empty(), noisy)}
        for problem, logger in loggers.items():
            problem.attach_logger(logger)
        empty, ours = nanoseconds(*(_calls(problem, x) for problem in loggers), rounds=200)
        print(f"{noise}, {type(x).__name__} | {empty:,.0f} | {ours:,.0f} | {ours / empty:.2f}")
        for logger in loggers.values():
            logger.close()


def _calls(problem: Any, x: Any) -> Work:
    return lambda: len([problem(x) for _ in range(1000)])
