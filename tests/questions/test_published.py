"""The two published experiments in studies/, against their authors' data."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.helpers import ROOT, SIGNIFICANCE, cli, runs_of, shell

STUDIES = ROOT / "studies"
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("stop", ["parent", "budget"])
def test_successes_under_resampling(stop):
    theirs = pd.read_csv(STUDIES / "lucas-successes.csv", comment="#")[stop] / 10_000
    runs = runs_of(file=STUDIES / "resampling.toml", stop=stop, runs=300)
    ours = runs.groupby("reevaluation_k").success.mean().to_numpy(float)
    pooled = (300 * ours + 10_000 * theirs) / 10_300
    scores = (ours - theirs) / np.sqrt(pooled * (1 - pooled) * (1 / 300 + 1 / 10_000))
    assert len(scores) == 50
    assert stats.chi2.sf((scores**2).sum(), 50) > SIGNIFICANCE
    assert abs(scores.sum()) / np.sqrt(50) < stats.norm.isf(SIGNIFICANCE / 2)


def test_runtimes_on_distorted_one_max():
    """Their quartiles are the 13th, 25th and 37th of 49 runs. If both samples have one law, the
    number of our runs below such a value is beta-binomial."""
    theirs = pd.read_csv(STUDIES / "lengler-quartiles.csv", comment="#").query("n == 80")
    runs = runs_of(file=STUDIES / "distorted-one-max.toml", n=80, instance="1-200")
    assert runs.success.all() and set(runs.optimizer_lambda) == {7}
    for row in theirs.itertuples():
        generations = runs[runs.optimizer.str.contains(row.selection)].iterations + 1
        for rank, value in ((13, row.lower), (25, row.median), (37, row.upper)):
            below = stats.betabinom(200, rank, 50 - rank).cdf((generations < value).sum())
            assert 0.001 < below < 0.999


def test_the_smallest_form_of_each_is_drawn_with_their_data():
    cli("run", STUDIES / "resampling.toml", "--runs", 2, "--jobs", 1, "--out", "first")
    flags = "--n", "60,70", "--instance", "1-3", "--jobs", 1, "--out", "second"
    assert cli("run", STUDIES / "distorted-one-max.toml", *flags).count("3 instances") == 4
    shell(sys.executable, STUDIES / "published.py", "first", "second", ".")
    assert len(list(Path().glob("published-*.png"))) == 2
