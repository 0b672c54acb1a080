"""A folder that version 0.2.0 wrote, with a setting for each kernel that was new in it."""

import shutil
from pathlib import Path

import pandas as pd

import noisy_ioh
from noisy_ioh import read_checkpoints, read_runs
from tests.helpers import campaign

RELEASE = Path(__file__).with_name("v0.2.0")


def test_it_grows_by_the_runs_of_a_new_folder():
    shutil.copytree(RELEASE, "grown")
    for folder in ("grown", "new"):
        campaign(file=RELEASE / "experiment.toml", runs=3, out=folder)
    for read in (read_runs, read_checkpoints):
        pd.testing.assert_frame_equal(read("grown"), read("new"))


def test_each_run_is_traced():
    runs = read_runs(RELEASE)
    assert len(runs) == 14
    for run in runs.itertuples():
        traced = noisy_ioh.trace(RELEASE, problem=run.problem, optimizer=run.optimizer, run=run.run)
        assert traced.changes.true.iloc[-1] == run.final_true
