import numpy as np
import pytest
from scipy import stats

from noisy_ioh import NoisyIOHError, Report, read_runs
from noisy_ioh.report.numbers.significance import holm
from tests.helpers import campaign
from tests.logfiles.foreign import random_search


def test_wins_and_factors_follow_from_the_runs(rates, report):
    p_values, factors, known = [], [], np.zeros(0, bool)
    for _, own in read_runs(rates).groupby(["n", "noise_q"]):
        never, always = (own.query(f"reevaluation == '{it}'") for it in ("never", "always"))
        horizon = own[~own.success].evaluations.min() if not own.success.all() else np.inf
        times = [
            it.evaluations.where(it.success & (it.evaluations <= horizon), 1e9)
            for it in (never, always)
        ]
        p_values.append(stats.mannwhitneyu(*times).pvalue)
        known = np.append(known, never.success.mean() > 0.5)
        factors.append(always.evaluations.median() / never.evaluations.median())
    won = holm(np.array(p_values)) < 0.02
    (row,) = report.compare("reevaluation", alpha=0.02).itertuples()
    assert (row.a, row.b, row.comparisons, row.test, row.correction) == (
        "never",
        "always",
        8,
        "Mann-Whitney",
        "Holm",
    )
    assert (row.wins, row.losses, row.draws) == (won.sum(), 0, 8 - won.sum())
    assert 0 < row.wins < np.sum(np.array(p_values) < 0.02)  # so the correction is put to the test
    assert row.win_factor == pytest.approx(np.median(np.array(factors)[won & known]))
    parts = report.compare("reevaluation", by=["n", "noise_q"], alpha=0.02)
    assert parts.wins.tolist() == won.tolist()
    medians = report.points("runtime", x="noise_q", statistic="median").groupby("label").censored
    never, always = (
        medians.get_group(f"{it} re-evaluation").to_numpy() for it in ("without", "with")
    )
    assert parts.win_censored.tolist() == (won & always & ~never).tolist()
    assert parts.win_factor.isna().tolist() == (~won | never).tolist()
    assert report.points("wins", x="reevaluation")["count"].sum() == 8


def test_a_parameter_is_an_axis_and_no_noise_is_its_zero(grid):
    table = Report(grid).compare("noise_q")
    assert table[["a", "b", "comparisons"]].values.tolist()[:3] == [
        [0, q, 4] for q in (0.1, 0.4, 0.8)
    ]


def test_an_algorithm_without_a_policy_meets_each_policy_that_does_not_resample():
    logs = campaign(
        problem="OneMax", n=30, optimizer=["one-plus-one", "cga(k=2)"], runs=12, stop="budget",
        reevaluation=["never", "always", "resample(k=2)"], max_evaluations=300, noise="none",
    )  # fmt: skip
    table = Report(logs).compare("optimizer", by="reevaluation")
    assert set(table.reevaluation.str[:6]) == {"never", "always", "resamp"}
    assert table.comparisons.tolist() == [1, 1, 1]
    assert set(table.measure) == {"final_true"} and table.win_factor.isna().all()
    means = read_runs(logs).groupby("optimizer").final_true.mean()
    assert means["one-plus-one"] > means["cga(k=2)"] + 1
    assert table.wins.sum() > table.losses.sum() == 0


def test_foreign_logs_are_compared_by_algorithm():
    random_search(name="long", lengths=[400] * 12)
    random_search(name="short", lengths=[2] * 12, seed=1)
    report = Report("foreign", target=8)
    (row,) = report.compare("optimizer").itertuples()
    assert (row.a, row.b, row.measure) == ("long", "short", "first_hit then best_true")
    assert (row.wins, row.draws) == (0, 1)  # one algorithm, judged at the effort that both had


@pytest.mark.parametrize(
    ("axis", "options", "cause"),
    [
        ("policy", {}, "unknown axis"),
        ("mutation", {}, "nothing to compare"),
        ("reevaluation", {"by": "noise_p"}, "Did you mean 'noise_q'"),
        ("reevaluation", {"alpha": 5}, "between 0 and 1"),
    ],
)
def test_refusals(report, axis, options, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        report.compare(axis, **options)
