import re
import shutil
import subprocess
from pathlib import Path

import ioh
import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, Report
from tests.helpers import campaign, cli, snapshot, write
from tests.logfiles.foreign import old_format, random_search

FIGURES = ("fitness", "runtime", "evaluations", "fixed-target", "fixed-budget", "ecdf", "success")
BY_RATE = ("runtime-by-noise_q", "fitness-by-noise_q")


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    return campaign(n=[8, 16], noise=["bitwise(q=1/n)", "bitwise(q=1)"], runs=40,
                    reevaluation=["never", "always"], max_iterations="20n^2",
                    out=tmp_path_factory.mktemp("report") / "study")  # fmt: skip


def test_tables_agree_with_the_runs(logs):
    report, runs = Report(logs), noisy_ioh.read_runs(logs)
    table = report.runtimes().set_index(["algorithm", "n", "measure"]).sort_index()
    summary = report.summary().set_index(["algorithm", "n"])
    for (name, n), own in runs.groupby(["algorithm", "n"]):
        row, complete = table.loc[name, n, "iterations"], own.success.all()
        assert (row.unit, row.stop, row.successes) == ("iterations", "confirmed", own.success.sum())
        assert row["mean" if complete else "mean_at_least"] == own.iterations.mean()
        assert np.isnan(row["mean_at_least" if complete else "mean"])
        hits = own.first_hit.dropna()
        spent = hits.sum() + (len(own) - len(hits)) * own.evaluations.max()
        assert summary.ert[name, n] == (spent / len(hits) if len(hits) else np.inf)
        assert summary.best_true[name, n] == own.best_true.mean()
        if own.reevaluation.iloc[0] == "never":
            assert row.exact_mean == noisy_ioh.theory.expected_iterations(
                n, noise=own.noise.iloc[0]
            )
        assert np.isnan(row.paper_bound) != name.endswith("1/n) | never")
    assert 0 < summary["mean"].isna().sum() < len(summary)
    tests = report.tests()
    assert len(tests) == 2 * 4 * 6
    assert (tests.holm_p.dropna() >= tests.mann_whitney_p.dropna()).all()


def curves(figure):
    return [[float(y) for y in line.get_ydata()] for line in figure.axes[0].lines]


def test_figures_show_the_tables_numbers(logs):
    report, name = Report(logs), "one-plus-one | standard(chi=1) | bitwise(q=1/n) | never"
    own = report.runtimes().set_index("algorithm").loc[name].set_index("measure")
    for column in ("mean", "exact_mean", "paper_bound"):
        assert (own.loc["iterations", column] / [64, 256]).tolist() in curves(
            report.figure("runtime")
        )
    assert (own.loc["evaluations", "mean"] / [64, 256]).tolist() in curves(
        report.figure("evaluations")
    )
    summary = report.summary().query("n == 16")
    for figure, column in (("ecdf", "success_rate"), ("fixed-budget", "best_true")):
        ends = [curve[-1] for curve in curves(report.figure(figure, n=16))[:4]]
        assert ends == pytest.approx(summary[column].tolist())
    ends = {curve[-1] for curve in curves(report.figure("fixed-target", n=16))}
    assert ends >= set(summary.ert) - {np.inf}
    always = summary[summary.algorithm.str.endswith("always")].success_rate.tolist()
    assert always[::-1] in curves(report.figure("success", n=16))


def test_the_command_writes_beside_the_logs(logs):
    before = snapshot(logs)
    cli("report", logs)
    folder = logs.with_name("study-report")
    tables = ("summary", "runtimes", "fitness", "ert", "tests")
    expected = {f"figures/{name}.{kind}" for name in FIGURES + BY_RATE for kind in ("png", "pdf")}
    expected |= {f"tables/{name}.{kind}" for name in tables for kind in ("csv", "tex")}
    assert set(map(str, snapshot(folder))) == expected | {"index.html"}
    page = (folder / "index.html").read_text()
    assert re.findall(r'(?:src|href)="(?!data:|#)', page) == []
    assert page.index("<table") < page.index("<img")
    assert not re.search(
        r"\bnan\b", re.sub(r'"data:.*?"', "", page.split("<script")[0]), re.IGNORECASE
    )
    written = pd.read_csv(folder / "tables/tests.csv", na_values="-")
    pd.testing.assert_frame_equal(
        written.select_dtypes("number"), Report(logs).tests().select_dtypes("number")
    )
    assert snapshot(logs) == before
    assert "lies in the logs" in cli("report", logs, "--out", logs / "report", fails=True)
    assert "would be lost" in cli(
        "report", logs, "--out", write("site/index.html", "").parent, fails=True
    )


def test_foreign_logs_of_several_problems_and_hostile_names():
    name = "=<script>$\\frac{a_1 & 50% #^~$"
    random_search(name=name)
    random_search(name="_plain", problem=ioh.get_problem(1, 1, 6), lengths=[1])
    page = Report("foreign", old_format()).write("out").read_text()
    assert "&lt;script&gt;" in page
    assert page.count("<script") == 1  # the one that sorts
    assert f"'{name}" in set(pd.read_csv("out/tables/summary.csv").algorithm)
    assert r"\$\textbackslash{}frac\{a\_1 \& 50\% \#" in Path("out/tables/summary.tex").read_text()
    if shutil.which("pdflatex"):
        inputs = "".join(rf"\input{{{path}}}" for path in Path("out/tables").glob("*.tex"))
        write(
            "a.tex",
            rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}\end{{document}}",
        )
        subprocess.run(
            ["pdflatex", "-halt-on-error", "a.tex"], check=True, stdin=subprocess.DEVNULL
        )
    with pytest.raises(NoisyIOHError, match="choose a problem"):
        Report("foreign").figure("ecdf")


def test_a_chosen_target():
    (row,) = Report(old_format(), target="n-1").summary().itertuples()
    assert (row.target, row.target_kind, row.successes, row.ert) == (3, "chosen", 3, 16 / 3)


def test_runtimes_to_different_stop_rules_are_labelled_and_not_tested_against_each_other():
    report = Report(campaign(n=6, runs=5, noise=["none", "gaussian"]))
    assert set(report.tests().measure) == {"best_true", "first_hit"}
    labels = [text.get_text() for text in report.figure("runtime").legends[0].texts]
    assert {"none [confirmed]", "gaussian(sigma=1) [parent]"} <= set(labels)


def test_sixteen_series_differ_in_more_than_colour():
    report = Report(campaign(n=4, runs=2, noise=[f"one-bit(q={q}/20)" for q in range(16)]))
    lines = report.figure("fitness").axes[0].lines
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == len(lines) == 16


def test_figures_left_from_an_earlier_report_are_named_and_kept():
    earlier = write("logs-report/figures/1-OneMax-ecdf.png", "earlier")
    with pytest.warns(noisy_ioh.NoisyIOHWarning, match="may be outdated: 1-OneMax-ecdf$"):
        Report(campaign(n=4, runs=2)).write()
    assert earlier.read_text() == "earlier"
