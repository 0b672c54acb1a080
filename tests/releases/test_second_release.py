"""Folders that version 0.2.0 wrote: one with a setting for each kernel that was new in it, and one
with a setting for each fault of its manner. six-runs.csv holds that version's first six runs."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, read_runs
from tests.helpers import campaign

BUILT_IN = Path(__file__).with_name("v0.2.0")
PLUGINS = Path(__file__).with_name("v0.2.0-plugins")


def assert_as_released(folder, study):
    expected = pd.read_csv(PLUGINS / "six-runs.csv").query("study == @study").drop(columns="study")
    found = read_runs(folder)[expected.columns]
    expected = expected.astype(found.dtypes.to_dict()).reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-12)


def test_it_grows_by_the_runs_that_the_release_would_add():
    shutil.copytree(BUILT_IN, "logs")
    assert_as_released(campaign(file="logs/experiment.toml", runs=6), "built-in")


@pytest.mark.slow
def test_a_setting_keeps_the_faults_of_its_manner_and_says_so():
    shutil.copytree(PLUGINS, ".", dirs_exist_ok=True)
    with pytest.warns(NoisyIOHWarning) as caught:
        noisy_ioh.run_experiment("logs/experiment.toml", runs=6, jobs=1)
    assert_as_released("logs", "plugins")
    notes = "\n".join(str(note.message) for note in caught if "version 0.2.0" in str(note.message))
    for fault in ("one half as 0", "in no order", "only while a point is held", "a penalty"):
        assert fault in notes


@pytest.mark.parametrize(
    ("folder", "plugin", "count"),
    [
        (BUILT_IN, (), 14),
        pytest.param(PLUGINS / "logs", PLUGINS / "plugin.py", 8, marks=pytest.mark.slow),
    ],
)
def test_each_run_is_traced(folder, plugin, count):
    runs = read_runs(folder)
    assert len(runs) == count
    for run in runs.itertuples():
        named = {"problem": run.problem, "optimizer": run.optimizer, "run": run.run}
        traced = noisy_ioh.trace(folder, plugin=plugin, **named)
        assert traced.changes.true.iloc[-1] == pytest.approx(run.final_true, rel=1e-15)


@pytest.mark.slow
def test_runs_that_shared_their_arguments_are_named_as_wrong():
    shutil.copytree(Path(__file__).with_name("v0.2.0-shared"), ".", dirs_exist_ok=True)
    cause = "from the arguments as the last run left them"
    with pytest.warns(NoisyIOHWarning) as caught:
        noisy_ioh.run_experiment("logs/experiment.toml", runs=5, jobs=1)
    assert any(cause in str(note.message) for note in caught)
    assert not any("one half" in str(note.message) for note in caught)  # it holds a point
    assert read_runs("logs").evaluations.tolist() == [1, 2, 3, 1, 1]
    with pytest.raises(NoisyIOHError, match=cause):
        noisy_ioh.trace("logs", plugin="plugin.py", run=2)


def test_runs_of_a_later_manner_are_read_but_not_added_to():
    (index,) = campaign(n=4, runs=1).rglob("*.json")
    index.write_text(index.read_text().replace('_manner": "3"', '_manner": "99"'))
    assert len(read_runs("logs")) == 1
    with pytest.raises(NoisyIOHError, match="upgrade noisy_ioh"):
        campaign(n=4, runs=2)
