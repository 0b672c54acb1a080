"""A folder that version 0.3.0 wrote, with what was new in it. four-runs.csv holds that version's
first four runs of each setting."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import read_checkpoints, read_runs, read_trajectories
from tests.helpers import campaign

RELEASE = Path(__file__).with_name("v0.3.0")


def test_it_grows_by_the_runs_that_the_release_would_add():
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    expected = pd.read_csv("four-runs.csv")
    found = read_runs(campaign(file="logs/experiment.toml", runs=4))[expected.columns]
    pd.testing.assert_frame_equal(found, expected.astype(found.dtypes.to_dict()), rtol=1e-12)


def test_its_tracked_values_are_read():
    for read in (read_trajectories, read_checkpoints):
        assert set(read(RELEASE / "logs").strength.dropna()) <= {1, 2, 3}
        assert read(RELEASE / "logs").strength.notna().any()


def test_each_run_is_traced():
    runs = read_runs(RELEASE / "logs")
    assert len(runs) == 14
    for run in runs.itertuples():
        named = {"optimizer": run.optimizer, "instance": run.instance, "run": run.run}
        traced = noisy_ioh.trace(RELEASE / "logs", plugin=RELEASE / "plugin.py", **named)
        assert traced.changes.true.iloc[-1] == pytest.approx(run.final_true, rel=1e-15)
