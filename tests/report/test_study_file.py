"""An experiment file with named grids and plots."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_runs, run_experiment
from tests.helpers import campaign, cli, snapshot, write, write_plugin

GRIDS = """
problem = "OneMax"
n = 10
noise = "gaussian(sigma=[0.5, 1, 2])"
runs = 12
jobs = 1

[[grid]]
name = "cGA"
optimizer = "cga(k=7*noise_sigma^2*sqrt(n))"

[[grid]]
name = "(1+{optimizer_lambda}) EA"
optimizer = "mu-plus-lambda(lambda=[2, 4])"
reevaluation = "always"
"""
PLOTS = """
[[plot]]
figure = "runtime"
x = "noise_sigma^2"
xscale = "log"
size = "column"
curve = "bound=e*n*ln(n)"
out = "paper/scaling.pdf"

[[plot]]
figure = "success"
x = "noise_sigma"
no-exact = true
out = "paper/rates.csv"
"""


def labels(report, **options):
    return report.points("runtime", **options).label.unique().tolist()


def test_two_commands_make_the_runs_and_the_figures():
    file = write("work/study.toml", GRIDS + PLOTS)
    assert "has no runs in logs/study yet" in cli("plot", file, fails=True)
    cli("run", file)
    assert cli("plot", file).count("Wrote work/paper/") == 2
    assert b"/MediaBox [ 0 0 240.94" in Path("work/paper/scaling.pdf").read_bytes()
    rates = pd.read_csv("work/paper/rates.csv", na_values="-")
    assert rates.label.unique().tolist() == ["cGA", "(1+2) EA", "(1+4) EA"]
    assert rates.exact.isna().all() and Report(file).points("success").exact.notna().any()
    assert "Wrote runtime.pdf" in cli("plot", file, "runtime", "--only", "cGA")
    assert "give each its own out" in cli("plot", file, "--out", "both.pdf", fails=True)


def test_names_and_plots_are_not_logged():
    cli("run", write("study.toml", GRIDS + PLOTS))
    before = snapshot("logs")
    assert not any(b"cGA" in it or b"scaling" in it for it in before.values())
    assert "Computed 0 runs" in cli("run", write("study.toml", GRIDS.replace('"cGA"', '"EDA"')))
    assert snapshot("logs") == before
    assert labels(Report("study.toml"), x="noise_sigma")[0] == "EDA"
    write("logs/experiment.toml", GRIDS + 'plugin = "absent.py"')
    assert "EDA" not in labels(Report("logs"), x="noise_sigma")


def test_a_name_follows_its_parameters_and_gains_what_else_varies():
    text = GRIDS.replace('reevaluation = "always"', 'mutation = "standard(chi=[1, 2])"')
    run_experiment(write("study.toml", text))
    report = Report("study.toml")
    assert labels(report, x="noise_sigma", only="(1+2) EA") == [
        "(1+2) EA, \u03c7 = 1",
        "(1+2) EA, \u03c7 = 2",
    ]
    assert labels(report, x="optimizer_lambda", only=["sigma=1)", "chi=1"]) == ["(1+\u03bb) EA"]
    assert set(report.summary().name) == {"cGA", "(1+2) EA", "(1+4) EA"}


def test_named_grids_are_compared_where_they_agree_in_what_varies():
    run_experiment(write("study.toml", GRIDS.replace("k=7*", "k=70*")), runs=60)
    table = Report("study.toml").compare("name", by="noise_sigma")
    assert len(table) == 9 and set(table.comparisons) == {1}
    assert set(table.a) == {"cGA", "(1+2) EA"} and set(table.b) == {"(1+2) EA", "(1+4) EA"}
    plain = Report("logs/study").compare("optimizer", by="noise_sigma")
    assert (table.wins + table.losses).sum() == (plain.wins + plain.losses).sum() > 0
    with pytest.raises(NoisyIOHError, match="no grid has a name"):
        Report("logs/study").compare("name")


def test_a_name_finds_the_defaults_of_a_plugin_and_survives_other_sizes():
    write_plugin("factory = lambda n, q=0.5: noisy_ioh.FlipCounts({0: 1 - q, 1: q})")
    text = 'plugin = "plugin.py"\nruns = 2\n[[grid]]\nname = "usual"\nnoise = "mine"\n'
    file = write("study.toml", text + '[[grid]]\nname = "weak"\nnoise = "mine(q=0.1)"')
    campaign(file=file, n=5, out="elsewhere")
    assert labels(Report(file, "elsewhere")) == ["usual", "weak"]


def test_one_name_for_two_grids_gets_a_note():
    grid = '[[grid]]\nname = "EA"\nmutation = "standard(chi={})"\n'
    file = write("study.toml", "n = 6\nruns = 2\n" + grid.format(1) + grid.format(2))
    campaign(file=file, out=None)
    with pytest.warns(NoisyIOHWarning, match="Several grids are named 'EA'"):
        assert labels(Report(file)) == ["EA, \u03c7 = 1", "EA, \u03c7 = 2"]


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        ('figure = "runtime"\nxscal = "log"', "plot 1: unknown key 'xscal'. Did you mean 'xscale'"),
        ('x = "n"', "plot 1: it needs a figure"),
        ('figure = "runtime"\nonly = "umda"', "plot 1: the logs hold no runs with only 'umda'"),
        ('figure = "runtime"\nx = "noise_q"', "plot 1: unknown parameter 'noise_q'"),
        ('figure = "runtime"\nper = "optimizer_k"', "needs optimizer_k, which mu-plus-lambda"),
        ('figure = "runtime"\nx = "noise_sigma-1"\nxscale = "log"', "cGA has a point at -0.5"),
        ('figure = "runtime"\nx = "noise_sigma"\nyscale = "log"\nylim = [0, 9]', "but ylim does"),
        ('figure = "runtime"\nlabels = {nobody = "x"}', "unknown name in labels 'nobody'"),
        ('figure = "held-over-time"', "no checkpoints"),
        ('figure = "ecdf"\nout = "a.tex"', "has no table"),
        ('figure = "runtime"\nshow = ["exact"]', "must end in .tex"),
        ('figure = "runtime"\nout = "logs/study/a.csv"', "lies in the logs"),
        ('figure = "ecdf"\n[[plot]]\nfigure = "ecdf"', "plot 2: study.toml, plot 1 writes"),
        ('figure = "ecdf"\n[[grid]]\nname = "{noise_p}"', "of grid 3 needs a parameter"),
        ('figure = "ecdf"\n[[grid]]\nname = "{noise_sigma:.1f}"', "parameter 'noise_sigma:.1f'"),
        ('figure = "ecdf"\n[[grid]]\nname = ["a", "b"]', "grid 3: name must be one line"),
    ],
)
def test_run_refuses_a_bad_plot_before_its_first_run(plot, cause):
    assert cause in cli("run", write("study.toml", f"{GRIDS}\n[[plot]]\n{plot}"), fails=True)
    assert not Path("logs").exists()


@pytest.mark.parametrize("figure", ["success", "fitness"])
def test_run_refuses_no_log_axis_for_values_that_it_cannot_know_yet(figure):
    factory = "factory = lambda n: noisy_ioh.Objective(lambda x: float(x.sum()), 0, maximize=False)"
    write_plugin(factory, "register_problems")
    budget = "max-iterations = 1" if figure == "fitness" else ""
    text = f'plugin = "plugin.py"\nproblem = "mine"\nn = [20, 30]\nruns = 3\njobs = 1\n{budget}\n'
    file = write("study.toml", f'{text}[[plot]]\nfigure = "{figure}"\nyscale = "log"')
    cli("run", file)
    assert f"Wrote {figure}.pdf" in cli("plot", file)


def test_a_name_with_a_parameter_of_the_problem_is_true_of_each_point():
    text = 'name = "gap {problem_k}"\nproblem = "jump(k=[1, 2])"\nn = [5, 6]\nruns = 2'
    campaign(file=write("study.toml", text), out=None)
    report = Report("study.toml")
    for x in ("n", "problem"):
        points = report.points("runtime", x=x, exact=False)
        pairs = set(zip(points.problem, points.label, strict=True))
        assert pairs == {("jump(k=1)", "gap 1"), ("jump(k=2)", "gap 2")}
    assert labels(report, x="problem_k", exact=False) == ["gap k"]


def test_a_key_added_to_the_end_of_a_folders_own_file_is_an_error():
    with (campaign(n=4, runs=1) / "experiment.toml").open("a") as file:
        file.write('name = "mine"\n')
    with pytest.raises(NoisyIOHError, match="damaged or was edited"):
        Report(Path(file.name).parent)


def test_flags_that_leave_a_plot_without_runs_get_a_note():
    output = cli("run", write("study.toml", GRIDS + PLOTS), "--noise", "gaussian(sigma=1)")
    assert "with these flags" not in output
    file = write("other.toml", 'n = 4\nruns = 1\n[[plot]]\nfigure = "ecdf"\nn = 4')
    assert "with these flags, other.toml, plot 1" in cli("run", file, "--n", 5, "--jobs", 1)


def test_the_report_opens_with_the_plots_and_writes_no_others():
    name = "=<b>$\\\\x{a}_1 & 5%</b> \u0416"
    run_experiment(write("study.toml", (GRIDS + PLOTS).replace('"cGA"', f'"{name}"')))
    page = Report("study.toml").write().read_text("utf-8")
    assert {it.stem for it in Path("logs/study-report/figures").iterdir()} == {"lead-1"}
    assert "<b>$" not in page and "=<b>$\\x{a}_1 & 5%</b> \u0416" in html.unescape(page)
    assert re.findall("<h2>(.*?)</h2>", page)[:2] == ["Success rate", "Which grid wins"]
    assert "<code>noisy-ioh plot study.toml</code>" in page
    means = pd.read_csv("logs/study-report/figures/lead-1.csv").query("x == 4").value
    runs = read_runs("logs/study").query("noise_sigma == 2")
    np.testing.assert_allclose(means, runs.groupby("optimizer").evaluations.mean())
