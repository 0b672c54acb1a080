"""The options that shape a figure for a paper."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_runs, read_trajectories
from noisy_ioh.cli import main
from noisy_ioh.report.options import OPTIONS
from tests.helpers import ROOT, campaign, cli
from tests.report.conftest import RATES

ONE = {"x": "noise_q", "n": 12, "only": "never"}


def test_each_option_is_a_flag_and_is_in_the_manual():
    manual = (ROOT / "docs/report.md").read_text("utf-8")
    assert {it.name for it in main.commands["plot"].params} >= set(OPTIONS)
    assert [name for name in OPTIONS if f"{name}=" not in manual] == []


def test_x_and_per_are_expressions(report):
    plain = report.points("runtime", x="noise_q")
    scaled = report.points("runtime", x="noise_q / n", per="noise_q^2*n")
    assert scaled.x.tolist() == (plain.x / plain.n).tolist()
    assert scaled.value.tolist() == pytest.approx((plain.value / plain.x**2 / plain.n).tolist())
    assert set(report.points("runtime", x="n*ln(n)").x) == {n * math.log(n) for n in (12, 16)}


def test_settings_with_one_ratio_stay_apart():
    logs = campaign(n=4, runs=1, optimizer="mu-plus-lambda(mu=[1, 2], lambda=[2, 4])")
    points = Report(logs).points("runtime", x="optimizer_lambda/optimizer_mu")
    assert points.groupby("label").x.agg(list).to_dict() == {
        "(1+\u03bb) EA": [2, 4],
        "(2+\u03bb) EA": [1, 2],
    }


def test_the_spread_sets_low_and_high(rates, report):
    times = read_runs(rates).query("n == 12 and reevaluation == 'never' and noise_q == 0.1")
    times = times.iterations.astype(float)

    def bar(**options):
        return report.points("runtime", **ONE, **options).iloc[1][["low", "high"]].tolist()

    assert bar(spread="sd") == pytest.approx(times.mean() + np.array([-1, 1]) * times.std())
    assert bar(spread="quartiles") == times.quantile([0.25, 0.75]).tolist()
    assert np.isnan(bar(spread="none")).all()
    interval = stats.quantile_test(times).confidence_interval(0.95)
    assert bar(spread="interval", statistic="median") == list(interval)
    end = report.points("fixed-budget", n=16, only="q=2) | always", spread="sd").iloc[-1]
    best = read_runs(rates).query("n == 16 and reevaluation == 'always' and noise_q == 2").best_true
    assert end.high - end.value == pytest.approx(best.std())


def test_axes_are_set_as_in_matplotlib(rates, report):
    wishes = {"xscale": "linear", "yscale": "linear", "xlim": (0, 3), "ylim": (10, None)}
    (axes,) = report.figure("runtime", **ONE, **wishes, xlabel="$q", ylabel="time").axes
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_xlim()) == ("linear", "linear", (0, 3))
    assert (axes.get_ylim()[0], axes.get_xlabel(), axes.get_ylabel()) == (10, "\\$q", "time")
    (axes,) = report.figure("ecdf", n=12, xlim=(5, 50), ylim=(0.5, 1)).axes
    assert (axes.get_xlim(), axes.get_ylim()) == ((5, 50), (0.5, 1))
    for name in ("fitness", "success"):
        for scale in ("log", "symlog"):
            (axes,) = report.figure(name, **ONE, xscale=scale, yscale=scale).axes
            assert axes.get_xscale() == axes.get_yscale() == scale
    with pytest.warns(NoisyIOHWarning, match="y axis has fixed places"):
        (axes,) = report.figure("runtime", x="n", n=12, xlim=(1, 9), yscale="log").axes
    assert axes.get_xlim() == (1, 9)
    assert "Wrote" in cli("plot", rates, "ecdf", "--xlim", 1, 100, "--ylim", "0.5,")
    assert "no use for xlim" in cli("plot", rates, "ecdf", "--xlim", "1,9", "--out", "a.csv")


def test_a_symlog_axis_of_measured_values_has_round_ticks(report):
    (axes,) = report.figure("runtime", **ONE, yscale="symlog", per="n").axes
    ticks = axes.get_yticks().tolist()
    assert len(ticks) > 2 and ticks == [float(f"{it:.1g}") for it in ticks]


def test_a_table_takes_the_labels_of_the_axes_and_notes_their_other_options(report):
    with pytest.warns(NoisyIOHWarning, match="A table has no use for xscale"):
        table = report.table("runtime", **ONE, xlabel="rate", ylabel="time", xscale="log")
    assert (table.columns.name, table.index.name) == ("rate", "time")


def test_a_curve_is_divided_like_the_values(rates, report):
    options = ONE | {"curves": {"bound": "e*n*ln(n)*(1+noise_q)"}, "per": "n", "exact": False}
    (axes,) = report.figure("runtime", **options).axes
    (line,) = (it for it in axes.lines if it.get_label() == "bound")
    expected = math.e * math.log(12) * (1 + np.array(RATES))
    np.testing.assert_allclose(line.get_data(), [RATES, expected])
    assert not [it for it in axes.lines if it.get_gid() == "exact"]
    cli("plot", rates, "runtime", "--curve", "size=n", "--no-exact", "--x", "n", "--out", "a.csv")
    points = pd.read_csv("a.csv", na_values="-")
    assert points.curve_size.tolist() == points.n.tolist() and points.exact.isna().all()


@pytest.mark.slow
def test_a_tracked_value_against_the_fitness():
    logs = campaign(
        plugin=ROOT / "plugins/self_adjusting.py", optimizer="self-adjusting", n=20, runs=7,
        problem="OneMax", engine="python",
    )  # fmt: skip
    points, rows = Report(logs).points("tracked", x="fitness"), read_trajectories(logs)
    firsts = rows[rows.best_true >= 18].groupby("run_id")["lambda"].first()
    assert points.query("x == 18").value.item() == pytest.approx(firsts.mean())
    assert points.x.min() >= rows.groupby("run_id").raw_y.first().median()


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("success", {"spread": "sd"}, "interval or none"),
        ("runtime", {"spread": "sd", "statistic": "median"}, "goes with a mean"),
        ("runtime", {"xlim": (1, 1)}, "two different numbers"),
        ("runtime", {"xscale": "logarithmic"}, "unknown xscale"),
        ("runtime", {"curves": {"a": "noise_sigma"}}, "unknown parameter"),
        ("runtime", {"x": "noise_q", "per": "noise_q-1"}, "per must be above 0"),
        ("tolerance", {"per": "noise_q"}, "no one value"),
        ("runtime", {"exact": "no"}, "true or false"),
        ("ecdf", {"curves": {"a": "n"}}, "not to ecdf"),
    ],
)
def test_refusals(report, name, options, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        report.points(name, **options)
