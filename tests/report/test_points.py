"""The tables behind the figures."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_checkpoints, read_runs, theory
from tests.helpers import campaign, cli, write_plugin
from tests.report.conftest import RATES


def test_means_and_exact_means_past_the_budget(rates, report):
    points = report.points("runtime", x="noise_q", n=12, per="n^2")
    for policy, own in read_runs(rates).query("n == 12").groupby("reevaluation"):
        line, by_rate = points[points.series.str.endswith(policy)], own.groupby("noise_q")
        assert line.x.tolist() == RATES
        assert line.value.tolist() == pytest.approx((by_rate.iterations.mean() / 144).tolist())
        assert line.censored.tolist() == (~by_rate.success.all()).tolist()
        setting = {"problem": "OneMax", "reevaluation": policy}
        exact = [theory.expected_iterations(12, noise=f"bitwise(q={q})", **setting) for q in RATES]
        assert (144 * line.exact).tolist() == pytest.approx(exact)
    assert set(points.budget) == {1000 / 144}
    assert set(points.unit) == {"mean iterations / n\u00b2"}
    assert points[points.censored].low.isna().all() and points.censored.any()


def test_a_median_has_its_quartiles_and_its_exact_value(rates, report):
    points = report.points(
        "runtime", x="noise_q", n=16, only="always", statistic="median", unit="evaluations"
    )
    runs = read_runs(rates).query("n == 16 and reevaluation == 'always'")
    easy, hard = points.iloc[1], points.iloc[-1]
    quartiles = runs.query("noise_q == 0.1").evaluations.quantile([0.25, 0.5, 0.75])
    assert [easy.low, easy.value, easy.high] == quartiles.tolist()
    setting = {"noise": "bitwise(q=0.1)", "problem": "OneMax", "reevaluation": "always"}
    assert easy.exact == 1 + 2 * theory.runtime_quantile(16, 0.5, **setting)
    assert (easy.censored, hard.censored, hard.value) == (False, True, 2001)
    assert set(points.budget) == {2001}


def test_the_exact_chance_and_distribution(report):
    setting = {"noise": "bitwise(q=2)", "problem": "OneMax", "reevaluation": "always"}
    chosen = {"n": 16, "only": "q=2) | always"}
    points = report.points("ecdf", **chosen)
    assert points.exact.tolist() == pytest.approx(
        theory.success_probability(16, points.x, **setting)
    )
    assert points.x.max() > 1000 and points.exact.max() > 0.99
    assert points.query("x > 1000").value.isna().all()
    (exact,) = report.points("success", x="n", **chosen).exact
    assert exact == pytest.approx(theory.success_probability(16, 1000, **setting))


def test_no_noise_joins_every_sweep_and_q_and_sigma_stay_apart():
    noises = ["none", "bitwise(q=[0.5, 1])", "one-bit(q=[0.5, 0.9])", "gaussian(sigma=[1, 2])"]
    logs = campaign(problem="jump(k=3)", n=10, noise=noises, runs=30, max_iterations=1500)
    report, solved = Report(logs), read_runs(logs).query("noise == 'none'").success.mean()
    points = report.points("success")
    assert 0 < solved < 1
    assert points.query("x == 0")[["parameter", "label", "value"]].values.tolist() == [
        ["noise_q", "bitwise noise", solved],
        ["noise_sigma", "Gaussian noise", solved],
        ["noise_q", "one-bit noise", solved],
    ]
    labels = [axes.get_xlabel() for axes in report.figure("success").axes]
    assert labels == ["noise strength q", "noise strength \u03c3"]
    with pytest.warns(NoisyIOHWarning, match="bitwise noise, q = 0.5, 1; one-bit noise, q = 0.5"):
        assert len(report.points("runtime", x="noise_sigma")) == 3


def test_a_setting_without_the_parameter_is_a_baseline(grid):
    report, runs = Report(grid), read_runs(grid).query("noise == 'none'")
    points = report.points("runtime", x="optimizer_lambda", only="none")
    assert points.label.tolist() == ["(2+\u03bb) EA"] * 3 + ["(1+1) EA"]
    assert points.baseline.tolist() == [False, False, False, True]
    assert points.value.iloc[-1] == runs.query("optimizer == 'one-plus-one'").evaluations.mean()
    assert set(points.unit) == {"mean evaluations"}
    table = report.table("runtime", x="optimizer_lambda", only="none")
    assert table.columns.tolist() == ["2", "8", "32"] and table.loc["(1+1) EA"].nunique() == 1
    tests = report.tests().query("measure == 'iterations'")
    assert tests.a.str.split("|").str[0].equals(tests.b.str.split("|").str[0])


def test_names(grid):
    report = Report(grid)
    assert report.points("runtime", x="noise_q").label.unique().tolist() == [
        "(1+1) EA", "(2+2) EA", "(2+8) EA", "(2+32) EA",
    ]  # fmt: skip
    labels = {"one-plus-one": "EA", "(2+8) EA": "ours", "noise_q": "rate"}
    assert {"EA", "ours"} < set(report.points("runtime", x="noise_q", labels=labels).label)
    assert report.figure("runtime", x="noise_q", labels=labels).axes[0].get_xlabel() == "rate"
    others = campaign(
        n=4, runs=1, optimizer=["cga(k=50)", "mu-comma-lambda(lambda=12)", "umda(mu=2, lambda=2*n)"]
    )
    assert Report(others).points("fitness").label.tolist() == [
        "cGA, K = 50", "(1,12) EA", "UMDA, \u03bc = 2, \u03bb = 2n",
    ]  # fmt: skip


def test_a_parameter_of_the_problem():
    logs = campaign(problem="jump(k=[1,2])", n=5, noise="one-bit(q=linspace(0, 0.2, 3))", runs=4)
    report, runs = Report(logs), read_runs(logs)
    means = runs.pivot_table("iterations", "problem_k", "noise_q").astype(float)
    figure = report.figure("runtime", x="noise_q", y="problem_k")
    assert figure.axes[0].images[0].get_array().tolist() == means.to_numpy().tolist()
    points = report.points("runtime", x="noise_q")
    assert points.panel.unique().tolist() == ["Jump (k = 1)", "Jump (k = 2)"]
    assert points.value.tolist() == means.to_numpy().ravel().tolist()


def test_the_held_solution_at_the_end_and_over_time():
    logs = campaign(problem="OneMax", n=10, noise="gaussian", reevaluation="always", runs=30,
                    stop="budget", max_evaluations=2001, checkpoints=9)  # fmt: skip
    report, runs = Report(logs), read_runs(logs)
    (row,) = report.summary().itertuples()
    assert row.successes == (runs.final_true == 10).sum() < 15 < row.reached_target
    assert np.isnan(row.mean)
    assert report.held()["mean"].tolist() == [runs.final_true.mean()]
    assert report.points("held").value.tolist() == [runs.final_true.mean()]
    points, by_moment = (
        report.points("held-over-time"),
        read_checkpoints(logs).groupby("evaluations"),
    )
    assert points.value.tolist() == by_moment.held_true.mean().tolist()
    assert points.best_true.iloc[-1] == runs.best_true.mean() > points.value.iloc[-1]
    medians = report.points("held-over-time", statistic="median").value
    assert medians.tolist() == by_moment.held_true.median().tolist()


def test_a_plugins_exact_mean_needs_none_of_its_code():
    body = "open('ran', 'w').close()\nfactory = lambda n: noisy_ioh.Unitation(range(n + 1))"
    plugin = write_plugin(body, "register_problems", "jump")
    logs = campaign(plugin=plugin, problem="jump", n=5, noise="bitwise(q=1)", runs=2)
    Path("ran").unlink()
    assert Report(logs).runtimes().exact_mean[0] == pytest.approx(64.7275885)
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("runtime", {"x": "noise_p"}, "Did you mean 'noise_q'"),
        ("runtime", {"y": "noise_q"}, "two parameters"),
        ("runtime", {"statistic": "mode"}, "unknown statistic"),
        ("runtime", {"per": "n-12"}, "per must be above 0"),
        ("runtime", {"labels": {"one-plus-on": "EA"}}, "Did you mean 'one-plus-one'"),
        ("runtime", {"labels": {"never": "a", "always": "a"}}, "the same name"),
        ("runtime", {"only": "umda"}, "no runs"),
        ("runtime", {"size": "column"}, "unknown option"),
        ("success", {"statistic": "median"}, "not to success"),
        ("tolerance", {"level": 50}, "between 0 and 1"),
        ("ecdf", {"x": "noise_q"}, "not to ecdf"),
        ("held-over-time", {}, "no checkpoints"),
        ("tracked", {}, "no tracked values"),
    ],
)
def test_refusals(report, name, options, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        report.points(name, **options)


def test_the_command_writes_a_figure_or_its_numbers(rates, report):
    choice = ["plot", rates, "runtime", "--x", "noise_q", "--n", 12, "--only", "always"]
    output = cli(*choice, "--statistic", "median", "--size", "column")
    assert "Bars are the quartiles" in output
    drawn = Path("runtime.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 240.94" in drawn and b"/Type3" not in drawn
    cli(*choice, "--label", "standard(chi=1)==mine", "--out", "new/points.csv")
    written = pd.read_csv("new/points.csv", na_values="-")
    assert (
        written.value.tolist()
        == report.points("runtime", x="noise_q", n=12, only="always").value.tolist()
    )
    assert set(written.label) == {"'=mine"}
    assert "must end in" in cli(*choice, "--out", "a.doc", fails=True)
    assert "lies in the logs" in cli(*choice, "--out", rates / "a.pdf", fails=True)
    assert "NAME=TEXT" in cli(*choice, "--label", "never", fails=True)
    assert "and then a figure" in cli("plot", rates, fails=True)
