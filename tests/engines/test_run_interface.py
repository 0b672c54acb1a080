"""What `Run` promises to an algorithm, interpreted and compiled."""

import numba
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import Algorithm, NoisyIOHError, Objective, Unitation
from noisy_ioh.algorithms import form
from tests.engines.runners import Shared, runner
from tests.engines.test_agreement import assert_agree
from tests.helpers import ROOT, assert_counts

pytestmark = pytest.mark.parametrize("engine", ["python", "general"])


@numba.njit
def select_twice(run, count, tally):
    """Points 0 to 2 are old, and 3 to 6 new. Point 6 is better than all, and point 5 worse."""
    points = np.empty(7, np.int64)
    for i in range(7):
        if i == 3:
            run.goes_on(points[:3])
        points[i] = run.point(np.arange(4) < (2, 2, 2, 2, 2, 1, 3)[i])
        run.measure(points[i])
    chosen = points[: 6 if count == 1 else 7].copy()
    run.select(chosen, count)
    for i in range(7):
        tally[i] += (chosen[:count] == points[i]).sum()
        tally[7] += (chosen == points[i]).sum()


@pytest.mark.parametrize(
    ("count", "shares"),
    [(1, [0, 0, 0, 3, 3, 0, 0]), (2, [0, 0, 0, 3, 3, 0, 6]), (5, [4, 4, 4, 6, 6, 0, 6])],
)
def test_ties_go_to_new_points_and_are_otherwise_uniform(engine, count, shares):
    tally = np.zeros(8, np.int64).view(Shared)
    algorithm = Algorithm(select_twice, (count, tally), parents=3, offspring=4)
    run = runner(engine, 4, problem="OneMax", optimizer=algorithm)
    for _ in range(1500):
        run()
    assert tally[7] == 1500 * (6 if count == 1 else 7)  # it only reorders
    assert all(tally[i] == 1500 for i, share in enumerate(shares) if share == 6)
    assert_counts(tally[:7], np.array(shares) / sum(shares))


@numba.njit
def misuse(run, kind):
    x, y = run.random_point(), run.random_point()
    run.measure(x)
    if kind == 0:
        run.goes_on(x)
        run.random_point()
        run.measure(y)
    elif kind == 1:
        run.measure(-5)
    elif kind == 2:
        run.select(np.array([y]), 1)
    elif kind == 3:
        run.goes_on(np.zeros(0, np.int64))
    elif kind == 4:
        run.select(np.array([x]), 2)
    elif kind == 5:
        run.point(np.full(run.n, 2))
    elif kind == 6:
        run.point(np.zeros(run.n + 1, np.int64))
    elif kind == 7:
        run.sample(np.full(run.n, np.nan))
    elif kind == 8:
        run.goes_on(x, np.zeros(2))
    elif kind == 9:
        run.mutate(x)
    elif kind == 10:
        run.renew(x)
    elif kind == 11:
        run.bits(x)
    elif kind == 12:
        np.zeros(3)[run.n] = 1


@pytest.mark.parametrize(
    ("kind", "message"),
    list(
        enumerate(
            [
                form.FORGOTTEN,
                form.FORGOTTEN,
                form.UNMEASURED,
                form.NOTHING_HELD,
                form.BAD_COUNT,
                form.BAD_BITS,
                form.BAD_BITS,
                form.BAD_FREQUENCIES,
                form.BAD_FREQUENCIES,
                form.NO_MUTATION,
                form.NO_RENEWAL,
                form.NO_BITS,
                "IndexError",
                form.NO_ITERATION,
            ]
        )
    ),
)
def test_misuse_is_an_error(engine, kind, message):
    algorithm = Algorithm(misuse, (kind,), mutates=False, renews=False, reads_bits=kind != 11)
    with pytest.raises(NoisyIOHError, match=f"the optimizer: {message}"):
        runner(engine, 40, optimizer=algorithm)()


@numba.njit
def ever_more_offspring(run, values):
    x, size = run.random_point(), 1
    values[0] = run.measure(x)
    while run.goes_on(x):
        run.renew(x)
        run.renew(x)
        for _ in range(size):
            x = run.mutate(x)
            values[1] = run.measure(x)
        size *= 2


def test_an_iteration_of_unforeseen_cost_is_cut_at_the_budget_and_does_not_count(engine):
    def result(**budget):
        algorithm = Algorithm(ever_more_offspring, (np.zeros(2),))
        return runner(
            engine, 60, policy="always", problem="Linear", optimizer=algorithm, **budget
        )().result

    cut, whole = result(max_evaluations=100), result(max_iterations=6)
    assert (cut.iterations, cut.evaluations, whole.evaluations) == (6, 100, 1 + 6 + 63)
    assert cut.final_true == whole.final_true


@numba.njit
def ones(x):
    return x.sum()


def test_larger_values_are_better_on_a_minimised_problem(engine):
    values, problem = np.zeros(2).view(Shared), Objective(ones, 0, maximize=False)
    algorithm = Algorithm(ever_more_offspring, (values,))
    record = runner(engine, 60, problem=problem, optimizer=algorithm, max_iterations=0)()
    assert values[0] == -record.result.best_true < 0


@numba.njit
def count_up(run):
    for number in range(2**run.n):
        x = run.point(number >> np.arange(run.n) & 1)
        run.measure(x)
        run.goes_on(x)


def test_more_improvements_than_bits_are_all_logged(engine):
    weights = 2.0 ** np.arange(8)
    problem = Objective(numba.njit(lambda x: (x * weights).sum()))
    record = runner(engine, 8, problem=problem, optimizer=Algorithm(count_up))()
    assert record.improved_to == list(range(256))
    assert record.improved_at == list(range(1, 257))


def test_values_that_differ_by_rounding_alone_tie(engine):
    problem = Unitation([0.1 + 0.2, 0.3, 0.1 + 0.2, 0.3, 1])
    run = runner(engine, 4, mutation="one-bit", problem=problem, max_iterations=2000)
    assert all(run().result.success for _ in range(30))


@pytest.mark.slow
def test_the_example_ga(engine):
    noisy_ioh.load_plugin(ROOT / "plugins/one_plus_lambda_lambda.py")
    setting = {
        "optimizer": "one-plus-lambda-lambda(lambda=2)",
        "policy": "always",
        "max_iterations": 4,
    }
    result = runner(engine, 50, **setting)().result
    assert (result.iterations, result.evaluations) == (4, 1 + 4 * 5)
    if engine == "general":
        assert_agree(
            ("python", engine), (1500, 3000), 6, "one-bit(q=0.3)", problem="OneMax", **setting
        )
