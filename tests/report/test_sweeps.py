"""Figures against parameters, of the held solution, and the theory's curves on them."""

import html
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from noisy_ioh import NoisyIOHError, Report, read_checkpoints, read_runs, theory
from tests.helpers import campaign, cli, write, write_plugin
from tests.report.test_report import curves

RATES = [0.01, 0.1, 1, 2]


@pytest.fixture(scope="module")
def rates(tmp_path_factory):
    return campaign(
        problem="OneMax", n=[12, 16], noise=[f"bitwise(q={q})" for q in RATES], runs=20,
        reevaluation=["never", "always"], max_iterations=1000,
        out=tmp_path_factory.mktemp("report") / "rates",
    )  # fmt: skip


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def figure_files(report):
    return {path.stem for path in report.write("out").parent.glob("figures/*.png")}


def test_runtime_against_a_parameter_with_the_exact_curve_past_the_budget(rates):
    figure, runs = Report(rates).figure("runtime", x="noise_q"), read_runs(rates)
    assert [(it.get_title(), it.get_xscale()) for it in figure.axes] == [
        ("n = 12", "log"), ("n = 16", "log"),
    ]  # fmt: skip
    assert legend(figure)[:2] == ["never", "always"]
    for policy, own in runs.query("n == 12").groupby("reevaluation"):
        by_rate = own.groupby("noise_q")
        means = by_rate.iterations.mean().astype(float).where(by_rate.success.all()).tolist()
        assert pytest.approx(means, nan_ok=True) in curves(figure)
        setting = {"problem": "OneMax", "reevaluation": policy}
        exact = [theory.expected_iterations(12, noise=f"bitwise(q={q})", **setting) for q in RATES]
        assert pytest.approx(exact) in curves(figure)
        assert np.isnan(means[-1])
    assert figure.axes[0].get_ylim()[1] > exact[-1] > 1000


def test_censored_points_keep_their_marker_and_stand_apart(rates):
    (axes,) = Report(rates).figure("runtime", x="noise_q", n=16).axes
    places = {
        line.get_marker(): line.get_transform().transform((2, 1000))[0]
        for line in axes.lines
        if line.get_linestyle() == "None" and line.get_marker() in ("s", "o")
        if 2 in line.get_xdata() and not line.get_clip_on()
    }
    assert abs(places["s"] - places["o"]) > 5


def test_the_exact_ecdf_goes_on_where_runs_are_censored(rates):
    (axes,) = Report(rates).figure("ecdf", n=16, only="q=2) | always").axes
    times, shares = axes.lines[-1].get_data()
    setting = {"noise": "bitwise(q=2)", "problem": "OneMax", "reevaluation": "always"}
    assert shares == pytest.approx(theory.success_probability(16, times, **setting))
    assert times[-1] > 1000 and shares[-1] > 0.99


def test_two_parameters_give_a_heat_map():
    logs = campaign(problem="jump(k=[1,2])", n=5, noise="one-bit(q=linspace(0, 0.2, 3))", runs=4)
    report = Report(logs)
    figure = report.figure("runtime", x="noise_q", y="problem_k")
    means = read_runs(logs).pivot_table("iterations", "problem_k", "noise_q").astype(float)
    assert figure.axes[0].images[0].get_array().tolist() == means.to_numpy().tolist()
    assert (
        report.figure("success", x="noise_q", problem="jump(k=2)").axes[0].get_xscale() == "linear"
    )
    assert {
        "1-jump-k-1-runtime-by-noise_q",
        "3-jump-k-fitness-by-problem_k",
        "3-jump-k-success-by-noise_q-and-problem_k",
    } <= figure_files(report)


def test_algorithms_are_compared_in_evaluations_and_a_crowd_is_split():
    logs = campaign(n=4, optimizer="mu-plus-lambda(lambda=linspace(1, 13, 13))", runs=2)
    report = Report(logs)
    means = read_runs(logs).groupby("optimizer_lambda").evaluations.mean().tolist()
    assert means in curves(report.figure("runtime", x="optimizer_lambda"))
    assert report.summary().optimizer_lambda.tolist() == list(range(1, 14))
    assert "iterations" not in set(report.tests().measure)
    files = figure_files(report)
    assert {"runtime-by-optimizer_lambda", "ecdf-part-1", "ecdf-part-2"} <= files
    assert not {"runtime", "ecdf"} & files
    page = Path("out/index.html").read_text()
    assert all(note in page for note in ("compared in evaluations", "split into", "left out"))


def test_the_held_solution_at_the_end_and_over_time():
    logs = campaign(problem="OneMax", n=10, noise="gaussian", reevaluation="always", runs=30,
                    stop="budget", max_evaluations=2001, checkpoints=9)  # fmt: skip
    report, runs = Report(logs), read_runs(logs)
    (row,) = report.summary().itertuples()
    assert row.successes == (runs.final_true == 10).sum() < 15 < row.reached_target
    assert np.isnan(row.mean)
    assert report.held()["mean"].tolist() == [runs.final_true.mean()]
    assert curves(report.figure("held")) == [[runs.final_true.mean() / 10]]
    held, best = curves(report.figure("held-over-time"))
    assert held == read_checkpoints(logs).groupby("evaluations").held_true.mean().tolist()
    assert best[-1] == runs.best_true.mean() > held[-1]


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
        ("ecdf", {"x": "noise_q"}, "not to ecdf"),
        ("held-over-time", {}, "no checkpoints"),
        ("runtime", {"only": "umda"}, "no runs"),
    ],
)
def test_refusals(rates, name, options, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        Report(rates).figure(name, **options)


def test_a_notebook_gets_the_page_and_no_files():
    frame = Report(campaign(n=4, runs=2))._repr_html_()
    page = html.unescape(re.fullmatch(r'<iframe [^>]* srcdoc="([^"<]*)"></iframe>', frame)[1])
    assert "<h1>Report on logs</h1>" in page and "data:image/png" in page
    assert [path.name for path in Path().iterdir()] == ["logs"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs a browser")
def test_a_click_sorts_a_table_by_number(rates):
    cli("report", rates, "--out", "out")
    click = "<script>document.querySelectorAll('th')[3].click()</script></body>"
    page = write("clicked.html", Path("out/index.html").read_text().replace("</body>", click))
    browser = ["chromium", "--headless", "--no-sandbox", "--user-data-dir=profile", "--dump-dom"]
    shown = subprocess.check_output([*browser, page.absolute().as_uri()], text=True)
    rows = re.findall(r"<tr><td>.*</tr>?", shown.split("</table>")[0].replace("</tr>", "</tr>\n"))
    means = [float(re.findall(r"([\d.]+)\*?</td>", row)[2]) for row in rows]
    summary = Report(rates).summary()
    assert means == pytest.approx(sorted(summary["mean"].fillna(summary.mean_at_least)), rel=1e-4)
