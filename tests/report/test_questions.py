"""Targets, linked parameters, tracked values, random instances, and the theory of populations."""

from pathlib import Path

import numpy as np
import pytest

from noisy_ioh import Report, read_checkpoints, read_runs, theory
from noisy_ioh.report.numbers.sweeps import find_sweeps
from noisy_ioh.report.page.facts import facts_of
from tests.helpers import ROOT, analysis_of, campaign, write_plugin


def test_the_runs_target_is_the_reports_and_reveals_no_optimum():
    logs = campaign(problem="LABS", n=8, target=2, runs=6)
    (row,), runs = Report(logs).summary().itertuples(), read_runs(logs)
    assert (row.target, row.target_kind, row.successes) == (2, "chosen", 6)
    assert row.ert == runs.first_hit.mean()
    assert facts_of(analysis_of(logs).groups)["Target"] == "a true fitness of 2"
    both = Report(logs, campaign(problem="LABS", n=8, runs=2, max_iterations=1, out="plain"))
    assert sorted(both.summary().target_kind) == ["best seen", "chosen"]
    assert set(both.tests().measure) == {"best_true"}


def test_a_linked_parameter_follows_its_source():
    logs = campaign(
        problem="OneMax", n=9, optimizer="cga(k=7*noise_sigma^2*sqrt(n))", runs=2,
        noise="gaussian(sigma=[1, 2, 3])", max_evaluations="100*noise_sigma",
    )  # fmt: skip
    report = Report(logs)
    assert [it.parameters for it in find_sweeps(analysis_of(logs).groups)] == [("noise_sigma",)]
    points = report.points("evaluations", x="noise_sigma")
    assert (points.label.nunique(), points.budget.tolist()) == (1, [100, 200, 300])
    follower = report.points("runtime", x="optimizer_k")
    assert (follower.label.nunique(), follower.x.tolist()) == (1, [21, 84, 189])
    assert facts_of(analysis_of(logs).groups)["Algorithm"] == "cGA, K = 7\u03c3\u00b2\u00b7\u221an"


def test_a_problem_follows_its_source_too():
    logs = campaign(problem="jump(k=mutation_chi)", n=6, mutation="standard(chi=[1, 2])", runs=2)
    points = Report(logs).points("runtime", x="mutation_chi")
    assert (points.x.tolist(), set(points.panel)) == ([1, 2], {""})


def test_exact_chances_follow_a_linked_budget():
    setting = {"problem": "OneMax", "mutation": "one-bit", "noise": "gaussian(sigma=1)"}
    logs = campaign(
        n=10, reevaluation="resample(k=[1, 7, 50], parent=renewed)", runs=2,
        max_iterations="250/reevaluation_k", **setting,
    )  # fmt: skip
    exact = [
        theory.success_probability(
            10, 250 // k, reevaluation=f"resample(k={k}, parent=renewed)", **setting
        )
        for k in (1, 7, 50)
    ]
    assert Report(logs).points("success", x="reevaluation_k").exact.tolist() == pytest.approx(exact)


@pytest.mark.parametrize(
    "setting",
    [
        {"optimizer": "mu-plus-lambda(lambda=3)", "reevaluation": "always", "stop": "parent"},
        {"optimizer": "mu-comma-lambda(lambda=5)", "target": "n-1"},
        {"optimizer": "threshold(tau=1)", "stop": "held", "reevaluation": "always"},
        {"reevaluation": "resample(k=3, by=median)"},
    ],
)
def test_exact_values_agree_with_the_runs_in_evaluations(setting):
    logs = campaign(
        problem="OneMax", n=6, noise="one-bit(q=0.2)", runs=400, max_evaluations=10**6, **setting
    )
    report, times = Report(logs), read_runs(logs).evaluations
    (mean,) = report.points("evaluations").itertuples()
    assert abs(mean.exact - mean.value) < 4.4 * times.std() / 20
    (median,) = report.points("evaluations", statistic="median").exact
    assert (times < median).mean() < 0.61 and (times <= median).mean() > 0.39


def test_a_plugin_with_a_built_ins_name_gets_none_of_its_theory():
    body = """
    def climb(run):
        x = run.random_point()
        run.measure(x)
        while run.goes_on(x):
            x = run.mutate(x)
            run.measure(x)
    factory = lambda n, tau=1.0: noisy_ioh.Algorithm(climb)
    """
    plugin = write_plugin(body, "register_optimizers", "threshold")
    logs = campaign(plugin=plugin, optimizer="threshold(tau=1)", problem="OneMax", n=3, runs=2)
    assert Report(logs).points("runtime").exact.isna().all()


@pytest.mark.slow
def test_tracked_values_over_time_under_a_plugins_title():
    logs = campaign(
        plugin=ROOT / "plugins/self_adjusting.py", optimizer="self-adjusting(s=[1, 4])", n=20,
        runs=5, problem="OneMax", stop="budget", max_evaluations=500, checkpoints=6,
        engine="python",
    )  # fmt: skip
    report, logged = Report(logs), read_checkpoints(logs)
    points = report.points("tracked", statistic="median")
    assert points.label.unique().tolist() == [
        f"self-adjusting (1,\u03bb) EA, s = {s}" for s in (1, 4)
    ]
    medians = logged.groupby(["algorithm", "evaluations"], observed=True)["lambda"].median()
    assert points.set_index(["series", "x"]).value.to_dict() == medians.to_dict()
    assert report.figure("tracked").axes[0].get_ylabel() == "mean \u03bb"


@pytest.mark.slow
def test_random_instances_are_pooled_each_with_its_own_optimum():
    logs = campaign(
        plugin=ROOT / "plugins/knapsack.py", problem="knapsack", n=8, instance=list(range(1, 7)),
        runs=1, engine="python",
    )  # fmt: skip
    runs, (row,) = read_runs(logs), Report(logs).summary().itertuples()
    assert runs.best_true.nunique() > 1 and runs.success.sum() > 1
    assert (row.runs, row.reached_target, row.target_kind) == (6, runs.success.sum(), "optimum")
    assert np.isnan(row.target)
    assert facts_of(analysis_of(Path(logs)).groups)["Problem"].startswith("random knapsack")
