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
BY_RATE = ("runtime-by-noise_q", "fitness-by-noise_q", "tolerance-by-noise_q")


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    return campaign(n=[8, 16], noise=["bitwise(q=1/n)", "bitwise(q=1)"], runs=40,
                    reevaluation=["never", "always"], max_iterations="20n^2",
                    out=tmp_path_factory.mktemp("report") / "study")  # fmt: skip


@pytest.fixture(scope="module")
def study(logs):
    return Report(logs)


@pytest.mark.slow
def test_tables_agree_with_the_runs(logs, study):
    report, runs = study, noisy_ioh.read_runs(logs)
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


@pytest.mark.slow
def test_points_are_the_tables_numbers(study):
    report, name = study, "one-plus-one | standard(chi=1) | bitwise(q=1/n) | never"
    own = report.runtimes().set_index("algorithm").loc[name].set_index("measure")
    points = report.points("runtime").query("series == @name")
    for ours, theirs in {
        "value": "mean",
        "exact": "exact_mean",
        "paper_bound": "paper_bound",
    }.items():
        assert points[ours].tolist() == (own.loc["iterations", theirs] / [64, 256]).tolist()
    points = report.points("evaluations", x="n").query("series == @name")
    assert points[["value", "low", "high"]].values.tolist() == (
        own.loc["evaluations", ["mean", "mean_low", "mean_high"]].values.tolist()
    )
    summary = report.summary().query("n == 16").set_index("algorithm")
    for figure, column in (("ecdf", "success_rate"), ("fixed-budget", "best_true")):
        ends = report.points(figure, n=16).groupby("series").value.last()
        assert ends.to_dict() == pytest.approx(summary[column].to_dict())
    ends = report.points("fixed-target", n=16).query("x == 16").set_index("series").value
    assert ends.to_dict() == summary.ert[summary.ert < np.inf].to_dict()


@pytest.mark.slow
def test_the_command_writes_beside_the_logs(logs, study):
    before = snapshot(logs)
    folder = logs.with_name("study-report")
    earlier = write(folder / "figures/1-OneMax-ecdf.png", "earlier")
    assert "may be outdated: 1-OneMax-ecdf\n" in cli("report", logs)
    assert earlier.read_text() == "earlier"
    earlier.unlink()
    tables = ("summary", "runtimes", "fitness", "ert", "tests")
    figures = (*FIGURES, *BY_RATE, *(f"lead-{number}" for number in (1, 2, 3, 4)))
    expected = {f"figures/{name}.{kind}" for name in figures for kind in ("png", "pdf", "csv")}
    expected |= {f"tables/{name}.{kind}" for name in tables for kind in ("csv", "tex")}
    assert set(map(str, snapshot(folder))) == expected | {"index.html"}
    page = (folder / "index.html").read_text()
    assert re.findall(r'src="(?!data:)', page) == []
    assert {it for it in re.findall(r'href="(.*?)"', page) if not (folder / it).exists()} == set()
    assert page.index("<table") < page.index("<img") < page.index("<h2")
    points = pd.read_csv(folder / "figures/runtime.csv", na_values="-")
    assert points.value.tolist() == pytest.approx(study.points("runtime").value.tolist())
    assert not re.search(
        r"\bnan\b", re.sub(r'"data:.*?"', "", page.split("<script")[0]), re.IGNORECASE
    )
    written = pd.read_csv(folder / "tables/tests.csv", na_values="-")
    pd.testing.assert_frame_equal(
        written.select_dtypes("number"), study.tests().select_dtypes("number")
    )
    assert snapshot(logs) == before
    assert "lies in the logs" in cli("report", logs, "--out", logs / "report", fails=True)
    assert "would be lost" in cli(
        "report", logs, "--out", write("site/index.html", "").parent, fails=True
    )


@pytest.mark.slow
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


def test_runtimes_to_different_stop_rules_are_labelled_and_not_tested_as_one():
    report = Report(campaign(n=6, runs=5, noise=["none", "gaussian"]))
    assert set(report.tests().measure) == {"best_true", "first_hit"}
    assert report.points("runtime").label.tolist() == [
        "no noise",
        "Gaussian noise, \u03c3 = 1",
    ]
    mixed = Report(campaign(n=6, runs=5, noise=["bitwise(q=1)", "gaussian"], out="mixed"))
    title = mixed.figure("runtime").get_suptitle().replace("\n", " ")
    assert "bitwise noise until the optimum is confirmed; Gaussian noise until a parent is" in title
    both = Report("mixed", campaign(n=6, runs=5, noise="bitwise(q=1)", stop="parent", out="more"))
    assert [it.rpartition(", ")[2] for it in both.points("runtime", only="bitwise").label] == [
        "until the optimum is confirmed",
        "until a parent is optimal",
    ]
