"""Studies on which a report could draw a wrong conclusion, each with the right one."""

import html
import re

import ioh
import numpy as np
import pytest
from scipy.optimize import brentq

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_runs, theory
from noisy_ioh.logfiles.reader import read_logs
from noisy_ioh.report.numbers.comparison import comparisons_of
from noisy_ioh.report.page import findings
from tests.helpers import analysis_of, campaign, cli, pbo

SCORE = ["wins", "losses", "draws"]


def climb(root, flips, evaluations, runs=12, name="OneMax", n=60):
    problem, rng = pbo(name, n), np.random.default_rng(flips)
    logger = ioh.logger.Analyzer(root=root, algorithm_name=f"flips {flips}")
    problem.attach_logger(logger)
    for _ in range(runs):
        x = rng.integers(0, 2, n)
        value = problem(x)
        for _ in range(evaluations - 1):
            y = x ^ (rng.permutation(n) < flips)
            if (new := problem(y)) >= value:
                x, value = y, new
        problem.reset()
    logger.close()


def text_of(report):
    page = html.unescape(report._repr_html_())
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.partition("</h1>")[2])).split())


def test_foreign_runs_that_miss_the_target_are_ordered_by_their_best_value():
    for flips, evaluations in ((1, 150), (8, 150), (30, 1500)):
        climb("foreign", flips, evaluations)
    table = Report("foreign").compare("algorithm").set_index(["a", "b"])[SCORE]
    assert table.T.to_dict("list") == {
        ("flips 1", "flips 30"): [1, 0, 0],
        ("flips 1", "flips 8"): [1, 0, 0],
        ("flips 30", "flips 8"): [0, 1, 0],  # although it had ten times the evaluations
    }


def test_a_target_given_to_the_report_judges_every_figure_and_table():
    logs = campaign(
        problem="distorted-one-max(p=0.01, height=2)", n=24, instance="1-12", runs=1,
        optimizer=["one-plus-one", "mu-plus-lambda(mu=20, lambda=20)"], max_evaluations=3000,
    )  # fmt: skip
    report = Report(logs, target="n-2")
    assert not read_runs(logs).success.any()
    assert report.points("success").value.tolist() == [1, 1]
    assert report.summary().successes.tolist() == [12, 12]
    assert sorted(report.points("runtime").value) == sorted(report.summary().ert)
    assert report.compare("optimizer")[[*SCORE, "measure"]].values.tolist() == [
        [1, 0, 0, "first_hit"]
    ]
    with pytest.raises(NoisyIOHError, match="no runtime in iterations"):
        report.points("runtime", unit="iterations")


def test_exact_values_to_the_stop_rule_never_stand_beside_a_given_target():
    logs = campaign(problem="OneMax", n=8, noise="one-bit(q=[0.1, 0.9])", runs=4, max_iterations=40)
    assert Report(logs).points("success").exact.notna().all()
    for name in ("success", "runtime", "tolerance", "ecdf"):
        assert Report(logs, target=6).points(name).exact.isna().all()


def test_final_fitness_is_compared_only_at_equal_budgets():
    grid = {"problem": "OneMax", "n": 60, "noise": "gaussian(sigma=2)", "runs": 20}
    grid |= {"stop": "budget", "reevaluation": ["never", "resample(k=20)"]}
    report = Report(campaign(**grid, max_iterations=200, max_evaluations=10**4))
    with pytest.warns(NoisyIOHWarning, match="budgets in evaluations differ"):
        (row,) = report.compare("reevaluation").itertuples()
    assert (row.comparisons, row.losses, row.not_comparable) == (0, 0, 1)
    assert row.reason == "their budgets in evaluations differ"
    assert report.compare("reevaluation", unit="iterations").losses.item() == 1
    assert set(report.tests().query("measure == 'final_true'").budgets) == {"equal iterations"}
    assert "stopped at 201 evaluations, and others made 4,020" in cli("plot", "logs", "held")
    assert text_of(report).startswith("These settings cannot be compared")
    fair = Report(campaign(**grid, max_evaluations=210, out="fair"))  # resampling spends 200
    (row,) = fair.compare("reevaluation").itertuples()
    assert (row.comparisons, row.losses, row.not_comparable) == (1, 0, 0)


def test_one_setting_under_two_budgets_is_two_series():
    grid = {"problem": "OneMax", "n": [10, 12], "reevaluation": ["never", "always"], "runs": 10}
    pilot = campaign(**grid, noise="bitwise(q=[0.1, 0.2, 0.3])", max_iterations="n", seed=1)
    main = campaign(**grid, noise="bitwise(q=[0.1, 0.3])", seed=2, out="main")
    report = Report(pilot, main)
    lines = report.points("success", x="noise_q", only="always").groupby("label").value
    assert lines.size().to_dict() == {"at most n iterations": 6, "at most 100n\u00b2 iterations": 4}
    assert lines.min().max() == 1 and lines.max().min() < 0.5
    assert report.compare("reevaluation").comparisons.item() == 10  # each meets its like


def test_a_run_met_under_two_budgets_belongs_to_the_larger():
    grid = {"problem": "OneMax", "n": 8}
    pilot, main = campaign(**grid, runs=30, max_iterations=30), campaign(**grid, runs=20, out="m")
    for folders in ((pilot, main), (main, pilot)):
        with pytest.warns(NoisyIOHWarning, match="counted once"):
            summary = Report(*folders).summary().sort_values("runs")
        assert summary.runs.tolist() == [10, 20]
        assert summary["mean"].iloc[1] == read_runs(main).iterations.mean()


@noisy_ioh.hookimpl
def register_problems(register):
    def scaled(n, rng):
        return noisy_ioh.Unitation(np.arange(n + 1) * 10 ** rng.uniform(0, 3))

    register("scaled", scaled)


def test_ranks_are_taken_within_each_random_instance():
    logs = campaign(
        plugin=register_problems, problem="scaled", n=30, instance="1-8", runs=4, stop="budget",
        max_evaluations=400, noise=["none", "bitwise(q=2)"], reevaluation="always",
    )  # fmt: skip
    report, runs = Report(logs), read_runs(logs)
    assert report.compare("noise")[SCORE].values.tolist() == [[1, 0, 0]]
    assert report.tests().query("measure == 'final_true'").holm_p.item() < 1e-4
    assert "pool random instances" in cli("plot", logs, "held")
    optima = [run.attributes["optimum"] for it in read_logs([logs]).scenarios for run in it.runs]
    shares = (runs.final_true / optima).groupby(runs.noise).mean()
    relative = report.points("held", per="optimum").value
    assert relative.tolist() == pytest.approx(shares[["none", "bitwise(q=2)"]].tolist())
    with pytest.raises(NoisyIOHError, match="applies to the figures fitness and held"):
        report.points("runtime", per="optimum")


def test_each_panel_has_its_own_direction():
    def zeros(x):
        return float(len(x) - x.sum())

    logs = campaign(
        problem=["OneMax", noisy_ioh.Objective(zeros, optimum=0, maximize=False)], n=12, runs=3,
        noise="gaussian(sigma=[0.1, 1, 3])", stop="budget", max_evaluations=40,
        optimizer="mu-plus-lambda(lambda=[1, 8])",
    )  # fmt: skip
    caption = cli("plot", logs, "held", "--x", "noise_sigma", "--out", "held.tex")
    assert "Higher values are better, except on zeros" in caption
    assert "Algorithms: (1+1) EA; (1+8) EA." in caption and "Bars" not in caption
    axes = Report(logs).figure("fixed-target", problem=["OneMax", "zeros-object"]).axes
    assert [it.xaxis_inverted() for it in axes] == [False, True]


def test_a_caption_says_only_what_holds_for_every_series():
    logs = campaign(problem="OneMax", n=8, runs=2, noise=["none", "bitwise(q=[0.1, 0.2])"])
    assert "Setting: OneMax, n = 8; (1+1) EA, without re-evaluation." in cli("plot", logs, "ecdf")
    alone = cli("plot", logs, "runtime", "--only", "none")
    assert "(1+1) EA, no noise, without re-evaluation." in alone
    campaign(problem="OneMax", n=8, runs=2, optimizer="cga(k=8)")
    assert "Setting: OneMax, n = 8; no noise." in cli("plot", logs, "ecdf", "--only", "none")


def test_a_setting_that_is_left_out_is_named_in_a_note_and_in_the_caption():
    optimizers = ["cga(k=[4, 8])", "umda(mu=2, lambda=[4, 8])", "mu-comma-lambda(lambda=6)"]
    logs = campaign(problem="OneMax", n=6, runs=2, optimizer=optimizers)
    campaign(problem="LeadingOnes", n=6, runs=2)
    named = "they have no K: all settings on LeadingOnes; UMDA, \u03bc = 2, \u03bb = 4, 8."
    with pytest.warns(NoisyIOHWarning, match=re.escape(named) + r".*umda\(mu=2, lambda=8\)"):
        points = Report(logs).points("runtime", x="optimizer_k")
    assert points.label.unique().tolist() == ["cGA", "(1,6) EA"]
    assert cli("plot", logs, "runtime", "--x", "optimizer_k").count(named) == 2
    with pytest.warns(NoisyIOHWarning, match="no other setting differs.*UMDA"):
        Report(logs).compare("optimizer_k")


@pytest.mark.parametrize(
    ("options", "x"),
    [
        (
            {"noise": "gaussian(sigma=[0.1, 0.5, 1, 2])"}
            | {"reevaluation": "resample(k=ceil(noise_sigma^2))"},
            "reevaluation_k",
        ),
        ({"noise": "bitwise(q=[0.05, 0.1, 1/n, 0.2])"}, "noise_q"),
    ],
)
def test_settings_with_the_same_x_each_get_a_cell(options, x):
    report = Report(campaign(problem="OneMax", n=10, runs=3, **options))
    assert (report.table("evaluations", x=x) != "\u2013").sum().sum() == 4


@pytest.mark.slow
def test_an_exact_tolerance_follows_a_linked_target():
    def chance(sigma):
        options = {"noise": f"gaussian(sigma={sigma})", "target": 20 - sigma}
        return theory.success_probability(20, 300, **options, **setting)

    setting = {"problem": "OneMax", "reevaluation": "always"}
    logs = campaign(
        n=20, noise="gaussian(sigma=[0.25, 0.5, 0.9, 1.9, 2.9])", target="n-noise_sigma",
        max_iterations=300, runs=100, **setting,
    )  # fmt: skip
    expected = brentq(lambda sigma: chance(sigma) - 0.5, 0.5, 0.9)
    assert Report(logs).tolerance("noise_sigma").exact.item() == pytest.approx(expected, rel=1e-4)
    with pytest.warns(NoisyIOHWarning, match="their targets differ"):
        assert Report(logs).compare("noise_sigma").comparisons.sum() == 0


def test_a_success_that_is_a_miss_for_the_ert_gets_a_note():
    logs = campaign(
        n=12, optimizer="tournament(lambda=40)", mutation="standard(chi=0.3)", runs=5,
        reevaluation="always", noise="gaussian(sigma=0.5)",
    )  # fmt: skip
    missed = read_runs(logs).first_hit.isna().sum()
    with pytest.warns(NoisyIOHWarning, match=f"In {missed} runs of tournament.*in IOHanalyzer"):
        (row,) = Report(logs).summary().itertuples()
    assert (row.successes, row.reached_target) == (5, 5 - missed)
    with pytest.warns(NoisyIOHWarning, match="here and in IOHanalyzer"):
        noisy_ioh.export(logs)


DEPENDS = "It depends: A wins 2 of 4 comparisons, B wins 1, and 1 is a draw."
UNCLEAR = "No clear difference in most settings"


@pytest.mark.parametrize(
    ("winners", "headline", "change"),
    [
        ("a...", f"{UNCLEAR}: A wins 1 of 4 comparisons, B wins 0, and 3 are draws.", None),
        ("....", "No clear difference: neither A nor B wins, in 4 comparisons.", None),
        ("bbb.", "B beats A in 3 of 4 comparisons, and 1 is a draw.", None),
        ("aa.b", DEPENDS, "A wins from q = 0.01 to 0.1; B wins at q = 2"),
        ("a.ab", DEPENDS, "A wins at q = 0.01; A wins at q = 1; B wins at q = 2"),
    ],
)
def test_the_headline_counts_the_draws_and_says_where_the_winner_changes(
    rates, winners, headline, change
):
    def plain(text):
        text = re.sub("\u201c[Ww]ithout re-evaluation\u201d", "A", text)
        return re.sub("\u201c[Ww]ith re-evaluation\u201d", "B", text)

    groups = [group for group in analysis_of(rates).groups if group.n == 12]
    comparisons = comparisons_of(groups, "reevaluation")
    comparisons.sort(key=lambda it: it.groups[0].parameters["noise_q"])
    for comparison, winner in zip(comparisons, winners, strict=True):
        comparison.winner, comparison.factor = {"a": 0, "b": 1}.get(winner), np.nan
    assert plain(findings.headline("reevaluation", comparisons)) == headline
    changes = list(map(plain, findings.changes("reevaluation", comparisons)))
    assert changes == ([f"Along q: {change}."] if change else [])


def test_the_page_calls_no_series_the_best_that_fails_somewhere():
    policies = ["never", "always", "resample(k=40, parent=renewed)"]
    noise = "gaussian(sigma=[0.1, 0.2, 4])"
    report = Report(campaign(problem="OneMax", n=14, noise=noise, reevaluation=policies, runs=20))
    opening = text_of(report).partition("Problem")[0].replace("\u00a0", " ")
    assert opening.startswith("No policy clearly beats all the others. Of 9 comparisons")
    (unbeaten,) = re.findall("; ([^;]*) unbeaten at \u03c3 = 4", opening)
    assert "40 samples" in unbeaten and "without" not in unbeaten
    for cell in report.table("evaluations", x="noise_sigma").values.ravel():
        assert cell in opening


# Ten decimals round the optimum up at n = 10, and down at n = 6.
@pytest.mark.parametrize("n", [10, 6])
def test_iohs_ten_decimals_do_not_set_its_runs_apart_from_ours(n):
    climb("foreign", 2, 1500, runs=4, name="LABS", n=n)
    ours = campaign(problem="LABS", n=n, runs=4, max_evaluations=3000, mutation="standard(chi=3)")
    best = read_runs("foreign", ours).best_true
    assert best.nunique() == 1
    for target in (None, best[0]):
        report = Report("foreign", ours, target=target)
        assert report.summary().reached_target.tolist() == [4, 4]
        assert report.points("success").value.tolist() == [1, 1]  # by one yardstick


def test_the_first_screen_says_what_the_comparisons_could_not_see():
    def opening(*paths):
        return text_of(Report(*paths)).partition("Figure 1")[0]

    hopeless = campaign(n=60, max_evaluations=200, reevaluation=["never", "always"], runs=5)
    assert "In 1 comparison, no run succeeded within the shorter budget" in opening(hopeless)
    assert "budgets differ" not in opening(hopeless)
    climb("foreign", 1, 60)
    climb("foreign", 5, 600)
    assert "In 1 comparison, the budgets differ" in opening("foreign")
    grid = {"n": 20, "stop": "budget", "reevaluation": ["never", "always"], "runs": 3}
    fair = campaign(**grid, noise="bitwise(q=1)", max_evaluations=41, out="fair")
    unfair = campaign(**grid, noise="bitwise(q=[0.1, 0.5])", max_iterations=20, out="unfair")
    assert "2 pairs of settings cannot be compared" in opening(fair, unfair)
    assert "In 1 comparison" not in opening(fair)


def test_the_page_names_no_bars_and_no_success_that_it_does_not_show():
    grid = {"problem": "OneMax", "n": 8, "noise": "bitwise(q=[0.1, 0.2, 0.3])", "runs": 1}
    text = text_of(Report(campaign(**grid, stop="budget", max_evaluations=300), target=6))
    assert "Figure 1. Mean number" in text and "bootstrap" not in text
    assert "none before the budget; a run succeeds if the target is evaluated" in text
