"""Cases in which a run once gave a wrong number, on one engine or on both."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import Algorithm, FlipCounts, NoisyIOHError, Objective, Unitation
from noisy_ioh.algorithms import form
from noisy_ioh.core.manners import CURRENT
from tests.engines.runners import Shared, runner
from tests.helpers import assert_counts, pbo

COMPILED = pytest.param("general", marks=pytest.mark.slow)  # each algorithm takes seconds
both_engines = pytest.mark.parametrize("engine", ["python", COMPILED])


@numba.njit
def fill_up(run, array, pair, typed, plain):
    """Its point has one 1 for each argument that is as it was given."""
    bits = np.zeros(run.n, np.int64)
    for i, values in enumerate((array, pair[1], typed[0])):
        bits[i] = values[0] == 0
        values[0] += 1
    bits[3] = len(plain) == 1
    plain.append(0)
    for _ in range(20):  # more points than it declares, so that the compiled run is repeated
        x = run.point(bits)
    run.measure(x)
    run.goes_on(x)


@both_engines
def test_each_run_starts_from_the_arguments_as_given(engine):
    arguments = np.zeros(4)[::2], (1, np.zeros(1)), numba.typed.List([np.zeros(1)]), [0]
    run = runner(engine, 6, problem="OneMax", optimizer=Algorithm(fill_up, arguments))
    assert [run().result.final_true for _ in range(3)] == [4, 4, 4]
    assert not arguments[0].any()


def test_a_lone_optimizer_copies_arrays_and_leaves_other_objects_to_their_owner():
    def evolve(run, bits, history):
        history.append(run.measure(x := run.point(bits)))
        bits[:] = 1
        run.goes_on(x)

    optimizer = noisy_ioh.Optimizer(Algorithm(evolve, (np.zeros(8), history := [])))
    optimizer(pbo()), optimizer(pbo())
    assert history == [0, 0]


@numba.njit
def sort_all(run, tally):
    """Points 0 and 1 are old. Points 0 to 3 tie, point 4 is worse, and point 5 better."""
    points = np.empty(6, np.int64)
    for i in range(6):
        if i == 2:
            run.goes_on(points[:2])
        bits = np.zeros(4, np.int64)
        bits[: (2, 2, 2, 2, 1, 3)[i]] = 1
        points[i] = run.point(bits)
        run.measure(points[i])
    order = points.copy()
    run.select(order, 6)
    for place in range(6):
        for i in range(6):
            tally[place, i] += order[place] == points[i]


@both_engines
def test_select_puts_the_best_first_and_ties_in_any_order(engine):
    tally = np.zeros((6, 6), np.int64).view(Shared)
    run = runner(engine, 4, problem="OneMax", optimizer=Algorithm(sort_all, (tally,)))
    for _ in range(600):
        run()
    assert tally[0, 5] == tally[5, 4] == 600
    for place in (1, 2):
        assert_counts(tally[place], [0, 0, 0.5, 0.5, 0, 0])
        assert_counts(tally[place + 2], [0.5, 0.5, 0, 0, 0, 0])


@numba.njit
def guess(run):
    frequencies = np.full(run.n, 0.5)
    frequencies[0] = 0.5 + 0.1 + 0.1 - 0.2  # not quite one half
    while run.goes_on(np.empty(0, np.int64), frequencies):
        run.measure(run.sample(frequencies))


BIASED = replace(CURRENT, holds_half_as_zero=True)
GUESS = Algorithm(guess, parents=0, mutates=False, renews=False)


@both_engines
def test_an_evaluated_optimum_ends_a_run_that_holds_no_point(engine):
    run = runner(engine, 3, optimizer=GUESS, stop="evaluated", max_iterations=1000)
    for result in (run().result for _ in range(20)):
        assert (result.success, result.evaluations) == (True, result.first_hit)


@both_engines
def test_undecided_bits_are_fair_and_leave_the_stream_alone(engine):
    setting = {"problem": "OneMax", "optimizer": GUESS, "stop": "budget", "max_iterations": 3}
    new, old = runner(engine, 4, **setting), runner(engine, 4, manner=BIASED, **setting)
    records = [(new(), old()) for _ in range(1000)]
    held = [int(record.result.final_true) for record, _ in records]
    assert_counts(np.bincount(held), np.array([1, 4, 6, 4, 1]) / 16)
    assert all(a.improved_to == b.improved_to and b.result.final_true == 0 for a, b in records)


@numba.njit
def unbounded(x):
    return (-math.inf, math.inf, math.inf, 0.0)[x.sum()]


@both_engines
@pytest.mark.parametrize("by", ["mean", "median"])
def test_opposite_infinities_have_no_mean(engine, by):
    setting = {"problem": Objective(unbounded), "max_iterations": 500}
    policy = f"resample(k=2, by={by}, parent=renewed)"
    with pytest.raises(NoisyIOHError, match=form.NO_VALUE.replace("+", r"\+")):
        for _ in range(20):
            runner(engine, 3, FlipCounts({0: 0.5, 3: 0.25, 1: 0.25}), policy=policy, **setting)()
    assert runner(engine, 3, policy=policy, **setting)().result.final_stored == math.inf


@numba.njit
def walk(run):
    """Through 0, 1, 2, ... ones."""
    bits = np.zeros(run.n, np.int64)
    for i in range(run.n + 1):
        bits[:i] = 1
        x = run.point(bits)
        run.measure(x)
        run.goes_on(x)


@both_engines
@pytest.mark.parametrize(
    ("costs", "first_hit"),
    [
        ([1e18, 14.8, 0.37, 0], 4),
        ([1e300, 1e12, 1e-9, 1e-10, 0], 5),
        ([1e7, 3e-9, 2e-9, 0], 4),
        ([0.9, 1e-5, 1e-10, 1e-15, 1e-20, 0], 6),
        ([0.9, 0.3, 0.1 + 0.2 - 0.3, 0], 3),
        ([1e18, 0.9, 0.1 + 0.2 - 0.3, 0], 3),
    ],
)
def test_only_the_rest_of_a_cancelled_sum_counts_as_zero(engine, costs, first_hit):
    problem = Unitation(-np.array(costs))
    run = runner(engine, len(costs) - 1, problem=problem, optimizer=Algorithm(walk), stop="parent")
    record = run()
    assert record.result.first_hit == record.result.evaluations == first_hit
    assert record.improved_to == [-cost for cost in costs[: first_hit - 1]] + [0]
