"""Folders that version 0.1.0 wrote, with four runs each. six-runs.csv is what that version read
from the same studies with six."""

import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_runs
from tests.helpers import campaign, cli
from tests.releases.studies import shaken, studies

RELEASE = Path(__file__).with_name("v0.1.0")
STUDIES = list(studies(None))


@pytest.fixture(autouse=True)
def copied(isolated):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)


def quietly(call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoisyIOHWarning)
        return call(*arguments, **options)


def assert_as_released(study, runs):
    found = quietly(read_runs, study)
    expected = pd.read_csv("six-runs.csv").query("study == @study and run <= @runs")
    # The inverted problem's rows improve upwards, and are now read so.
    expected = expected.drop(columns=["study", *["maximize"] * (study == "inverted")])
    found = found[expected.columns]
    expected = expected.astype(found.dtypes.to_dict()).reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-10)


@pytest.mark.parametrize("study", STUDIES)
def test_it_opens_whole_and_grows_by_the_runs_that_the_release_would_add(study):
    assert_as_released(study, 4)
    campaign(out=study, runs=6, **studies("plugin.py")[study])
    assert_as_released(study, 6)


@pytest.mark.parametrize("study", STUDIES[:4])
def test_its_own_experiment_file_resumes_it(study):
    assert "Computed 0 runs" in cli("run", f"{study}/experiment.toml", "--jobs", 1)


@pytest.mark.parametrize("study", STUDIES)
def test_each_run_is_traced(study):
    options = studies("plugin.py")[study]
    objects = {
        key: options[key]
        for key in ("plugin", "noise", "problem")
        if key in options and (key == "plugin" or not isinstance(options[key], str | list))
    }
    for run in quietly(read_runs, study).dropna(subset="iterations").itertuples():
        named = {key: getattr(run, key) for key in ("problem", "instance", "noise", "reevaluation")}
        result = quietly(noisy_ioh.trace, study, run=run.run, **(named | objects)).result
        assert (result.iterations, result.success) == (run.iterations, run.success)


def test_changed_code_is_refused():
    with pytest.raises(NoisyIOHError, match="has changed"):
        campaign(out="object", noise=shaken(0.6), n=6)


def test_the_inverted_problem_gets_the_right_report():
    with pytest.warns(NoisyIOHWarning, match="runs against the problem's direction"):
        (row,) = Report("inverted").summary().itertuples()
    first_hit = quietly(read_runs, "inverted").first_hit.mean()
    assert (row.successes, row.reached_target, row.target, row.ert) == (4, 4, 10, first_hit)


def test_new_settings_on_the_inverted_problem_are_kept_apart_from_its_raw_values():
    campaign(out="inverted", runs=4, mutation="one-bit", **studies(None)["inverted"])
    summary = quietly(Report, "inverted").summary()
    targets = dict(zip(summary.problem, summary.target, strict=True))
    assert targets == {"OneMax": -10, "OneMax (raw values)": 10}


def test_the_penalised_problem_gets_a_message():
    with pytest.raises(NoisyIOHError, match="cannot tell which point is better"):
        quietly(Report, "penalised")
    with pytest.warns(NoisyIOHWarning, match="cannot tell"):
        rows = noisy_ioh.read_trajectories("penalised")
    assert rows.groupby("run").best_true.last().tolist() == [5] * 4
    assert set(quietly(Report, "penalised", "object").summary().problem) == {"LeadingOnes"}


def test_an_optimum_that_was_not_logged_makes_no_successes():
    (row,) = Report("gap").summary().itertuples()
    assert (row.successes, row.target, row.target_kind) == (0, 5, "best seen")
