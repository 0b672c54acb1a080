"""The compiled engine's short cut for the offspring of one parent makes the very same runs."""

import dataclasses
import itertools

import numpy as np
import pytest
from numba.extending import register_jitable

from noisy_ioh import FlipCounts, Unitation
from noisy_ioh.algorithms import mu_plus_lambda
from noisy_ioh.algorithms.form import breed_and_select, calls
from noisy_ioh.engines.compiled.general import loading, steps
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
NOISES += ["multiplicative-gaussian(sigma=0.2)", "gaussian(sigma=1e-12)"]  # as wide as rounding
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


@register_jitable
def iterate(run, population, mu):
    for i in range(mu):
        run.renew(population[i])
    breed_and_select(run, population[:mu], population[mu:], population)


@calls(*mu_plus_lambda.evolve.calls)
def evolve_with_a_helper(run, mu, lambda_):
    population = np.empty(mu + lambda_, np.int64)
    for i in range(mu):
        population[i] = run.random_point()
        run.measure(population[i])
    while run.goes_on(population[:mu]):
        iterate(run, population, mu)


def with_steps_taken(**setting):
    """Make some runs as a new process would with cached code, and say which steps they had."""
    runner("general", N, max_evaluations=400, **setting)
    before = steps.ADDRESSES.copy()
    steps.ADDRESSES[:] = 0
    try:
        run = runner("general", N, max_evaluations=400, **setting)
        return [dataclasses.asdict(run()) for _ in range(4)], steps.ADDRESSES != 0
    finally:
        steps.ADDRESSES |= before


@pytest.mark.parametrize("mu", [1, 2])
def test_moving_calls_into_a_helper_changes_neither_the_runs_nor_the_steps(mu, monkeypatch):
    setting = {"optimizer": f"mu-plus-lambda(mu={mu}, lambda=5)", "policy": "always"}
    expected = with_steps_taken(noise="gaussian", **setting)
    monkeypatch.setattr(evolve_with_a_helper, "__module__", mu_plus_lambda.__name__)
    monkeypatch.setattr(mu_plus_lambda, "evolve", evolve_with_a_helper)
    np.testing.assert_equal(with_steps_taken(noise="gaussian", **setting), expected)
    assert loading._built_in(evolve_with_a_helper).signatures
    assert expected[1][steps._NAMES.index("best_of_brood")] == (mu == 1)


@pytest.mark.parametrize(
    "optimizer",
    [
        *("one-plus-one", "threshold(tau=1)", "tournament(lambda=3)", "cga(k=5)"),
        *("umda(mu=2, lambda=4)", "mu-comma-lambda(mu=2, lambda=3)", *OPTIMIZERS),
    ],
)
def test_a_built_in_declares_all_the_calls_that_it_makes(optimizer):
    records, _ = with_steps_taken(optimizer=optimizer, stop="budget")
    assert all(record["result"]["evaluations"] > 390 for record in records)
