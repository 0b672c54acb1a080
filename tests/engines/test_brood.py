"""The compiled engine's short cut for the offspring of one parent makes the very same runs."""

import dataclasses
import itertools

import numpy as np
import pytest

from noisy_ioh import FlipCounts, Unitation
from noisy_ioh.engines.compiled.general import loading
from noisy_ioh.engines.states import Changes
from tests.engines.runners import runner

N = 16
PROBLEMS = [
    ("general", "OneMax", 1),
    ("general", "jump(k=3)", 1),
    ("general", Unitation([-((k - 5) ** 2) / 7 for k in range(N + 1)]), 1),
    ("strings", "OneMax", 60),
    ("general", "Linear", 7),
    ("general", "LeadingOnes", 1),
    ("general", "LeadingOnes", 60),
    ("general", "LeadingOnesDummy1", 7),
    ("general", "LeadingOnesRuggedness2", 1),
    ("general", "IsingRing", 60),
    ("general", "IsingTriangular", 7),
]
NOISES = ["none", "bitwise(q=2)", "one-bit(q=0.5)", "gaussian", "cauchy"]
NOISES += ["multiplicative-gaussian(sigma=0.2)", "gaussian(sigma=1e-12)"]  # of a level's width
OPTIMIZERS = ["mu-plus-lambda(lambda=5)", "mu-comma-lambda(lambda=3)", "mu-plus-lambda(lambda=1)"]
RULES = [
    {"policy": "always", "stop": "budget", "checkpoints": (1, 7, 100)},
    {"policy": "never", "mutation": "heavy-tailed(beta=0.5)"},
    {"policy": "with-probability(p=0.5)", "stop": "evaluated"},
    {"policy": "every(k=2)", "stop": "parent", "mutation": FlipCounts({1: 0.5, N: 0.5})},
    {"policy": "never", "stop": "held", "target": 9},
]


def traced(run):
    record = run(changes := Changes())
    return dataclasses.asdict(record), list(changes.rows)


@pytest.mark.parametrize(("engine", "problem", "instance"), PROBLEMS)
def test_a_run_is_the_same_with_points_as_offspring(engine, problem, instance, monkeypatch):
    room_of, rooms = loading.brood_room, []

    def recorded(*arguments):
        rooms.append(room_of(*arguments))
        return rooms[-1]

    cases = list(zip(itertools.product(NOISES, OPTIMIZERS), itertools.cycle(RULES)))
    for (noise, optimizer), rules in cases:
        runs = []
        for choice in (recorded, lambda *_: 0):
            monkeypatch.setattr(loading, "brood_room", choice)
            run = runner(
                engine, N, noise, problem=problem, instance=instance, optimizer=optimizer,
                max_evaluations=400, **rules,
            )  # fmt: skip
            runs.append([traced(run) for _ in range(4)])
        np.testing.assert_equal(*runs, err_msg=f"{noise}, {optimizer}, {rules}")
    assert len(rooms) == len(cases)
    assert all(rooms)
