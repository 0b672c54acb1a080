"""Better means the direction of what the problem returns, from the engine to the export."""

import itertools

import ioh
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHWarning, NoisyProblem, OnePlusOneEA, Report, read_runs
from tests.helpers import campaign, own, pbo


def row_of(**options):
    folder = campaign(**({"runs": 8, "max_iterations": 600} | options))
    (row,) = Report(folder).summary().itertuples()
    (exported,) = Report(noisy_ioh.export(folder)).summary().itertuples()
    assert str(exported) == str(row)
    return row


def assert_solved(row, target):
    assert (row.successes, row.target, row.target_kind) == (8, target, "optimum")
    assert row.ert == read_runs("logs").first_hit.mean()
    ends = noisy_ioh.read_trajectories("logs").groupby("run").best_true.last()
    assert ends.tolist() == pytest.approx([target] * 8, abs=1e-14)


def at_most(ones, enforced=ioh.ConstraintEnforcement.SOFT):
    return ioh.IntegerConstraint(lambda x: max(0.0, sum(x) - ones), -10.0, enforced=enforced)


@pytest.mark.parametrize("instance", [1, 2, 51])
def test_an_inverted_problem(instance):
    problem = pbo("OneMax", 16, instance)
    problem.invert()
    assert_solved(row_of(problem=problem), -16)


@pytest.mark.parametrize("enforced", ["SOFT", "HARD"])
def test_a_penalised_problem_aims_at_a_feasible_value(enforced):
    problem = pbo("OneMax", 16)
    problem.add_constraint(at_most(4, getattr(ioh.ConstraintEnforcement, enforced)))
    row = row_of(problem=problem)
    assert (row.target, row.target_kind, row.best_true) == (4, "best seen", 4)
    assert (row.successes, row.reached_target) == (0, 8)


def test_a_constraint_that_spares_some_optimum():
    problem = pbo("IsingRing", 6)
    problem.add_constraint(at_most(2))
    assert_solved(row_of(problem=problem, max_iterations=5000), 6)


def test_a_transformation_that_is_not_monotone():
    problem = own(sum, "bent", 12, 0.0, transform_objectives=lambda y, instance: -((y - 3) ** 2))
    assert_solved(row_of(problem=problem), 0)


def test_instances_with_optima_of_their_own_have_targets_of_their_own():
    ioh.wrap_problem(
        lambda x: float(sum(x)), "shifted", ioh.ProblemClass.INTEGER, 8,
        optimization_type=ioh.OptimizationType.MAX, transform_objectives=lambda y, i: y + 100 * i,
        calculate_objective=lambda i, n: ([1] * n, n + 100.0 * i),
    )  # fmt: skip
    summary = Report(campaign(problem="shifted", n=8, instance=[1, 2], runs=5)).summary()
    assert summary[["target", "reached_target"]].values.tolist() == [[108, 5], [208, 5]]


def test_a_stated_optimum_is_the_target_though_no_run_reaches_it():
    problem = own(lambda x: 5 + sum(x) if sum(x) <= 7 or all(x) else 12 - sum(x), "far", 12, 17.0)
    row = row_of(problem=problem, max_iterations=300)
    assert (row.successes, row.target, row.target_kind, row.ert) == (0, 17, "optimum", np.inf)


@pytest.mark.slow
def test_the_best_value_seen_is_no_success():
    row = row_of(problem="LABS", n=5)
    assert (row.successes, row.reached_target, row.target_kind) == (0, 8, "best seen")
    assert "Reaching it need not solve it" in Report("logs").write().read_text()


@pytest.mark.parametrize("instance", [1, 2])
def test_values_that_differ_by_rounding_are_one_level(instance):
    options = {"problem": "ConcatenatedTrap", "n": 20, "instance": instance, "max_iterations": 400}
    folder = campaign(runs=60, **options)
    fifths = (5 * read_runs(folder).best_true).round()
    table = Report(folder).ert([3.6, 3.6 - 1e-9, 3.6 + 4e-16])
    assert table.successes.tolist() == [(fifths >= 18).sum()] * 3
    rows = noisy_ioh.read_trajectories(folder)
    assert set(rows.raw_y) <= {level / 5 for level in range(21)}
    assert (rows.groupby("run").apply(lambda run: np.diff(run.raw_y[:-1]).min(initial=1)) > 0).all()


def test_an_offspring_that_is_worse_by_rounding_alone_is_accepted():
    values = iter([0.1 + 0.2, 0.3, 0.3])
    ages = []

    def policy(parent, rng):
        ages.append(parent.age)
        return parent.stored

    OnePlusOneEA(reevaluation=policy, max_iterations=2)(own(lambda x: next(values), "tied", 4))
    assert ages == [0, 0]


def test_whole_numbers_are_never_one_level():
    problem = own(lambda x: 2.0**52 + sum(x), "large", 10, 2.0**52 + 10)
    assert_solved(row_of(problem=problem), 2**52 + 10)


def test_an_optimum_of_zero_is_met_by_what_cancels_to_it():
    problem = own(lambda x: sum([0.1] * sum(x)) - 1, "cancels", 10, 0.0)
    assert problem([1] * 10) != 0
    assert_solved(row_of(problem=problem), 0)


def w_model_of_negative_scale():
    def falls(instance):
        problem, best = ioh.problem.WModelOneMax(instance, 8), pbo("OneMax", 8, instance).optimum.x
        return problem(best) < problem(1 - best)

    return next(filter(falls, itertools.count(2)))


@pytest.mark.parametrize("kind", [ioh.problem.WModelOneMax, ioh.problem.WModelLeadingOnes])
@pytest.mark.parametrize("layers", [{}, {"neutrality_mu": 3}, {"dummy_select_rate": 0.7}], ids=str)
def test_w_model_instances_succeed_exactly_at_their_best_value(kind, layers):
    for instance in (1, 2, 51, 101, w_model_of_negative_scale()):
        problem = kind(instance, 8, **layers)
        best = max(problem(list(itertools.product((0, 1), repeat=8))))
        result = OnePlusOneEA(seed=1)(NoisyProblem(problem))
        assert result.success
        assert problem(result.best_x) == best


def test_a_ruled_out_optimum_is_said():
    problem = pbo("OneMax", 6)
    problem.add_constraint(at_most(2))
    with pytest.warns(NoisyIOHWarning, match="may rule out its stated optimum"):
        noisy_ioh.run_experiment(problem=problem, runs=1, jobs=1, engine="python")
