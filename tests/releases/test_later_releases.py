"""Folders that versions 0.3.0 and later wrote, each with what was new in it. four-runs.csv holds
that version's first four runs of each setting."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import read_checkpoints, read_runs, read_trajectories
from tests.helpers import campaign, cli

THIRD, FOURTH = (Path(__file__).with_name(name) for name in ("v0.3.0", "v0.4.0"))


@pytest.mark.parametrize("release", [THIRD, FOURTH], ids=lambda it: it.name)
def test_it_grows_by_the_runs_that_the_release_would_add(release):
    shutil.copytree(release, ".", dirs_exist_ok=True)
    expected = pd.read_csv("four-runs.csv")
    found = read_runs(campaign(file="logs/experiment.toml", runs=4))[expected.columns]
    pd.testing.assert_frame_equal(found, expected.astype(found.dtypes.to_dict()), rtol=1e-12)


@pytest.mark.parametrize(("release", "count"), [(THIRD, 14), (FOURTH, 8)], ids=["0.3.0", "0.4.0"])
def test_each_run_is_traced(release, count):
    runs = read_runs(release / "logs")
    assert len(runs) == count
    for run in runs.itertuples():
        named = {key: getattr(run, key) for key in ("optimizer", "noise", "instance", "run")}
        traced = noisy_ioh.trace(release / "logs", plugin=release / "plugin.py", **named)
        assert traced.changes.true.iloc[-1] == pytest.approx(run.final_true, rel=1e-15)


def test_tracked_values_are_read():
    for read in (read_trajectories, read_checkpoints):
        assert set(read(THIRD / "logs").strength.dropna()) <= {1, 2, 3}
        assert read(THIRD / "logs").strength.notna().any()


def test_a_study_file_finds_its_runs_and_draws_its_plot():
    shutil.copytree(FOURTH, ".", dirs_exist_ok=True)
    assert "Computed 0 runs, and found 8" in cli("run", "study.toml")
    cli("plot", "study.toml")
    points = pd.read_csv("fitness.csv").set_index("label")
    first_two = pd.read_csv("four-runs.csv").query("run <= 2")
    assert sorted(points.value) == sorted(first_two.groupby("algorithm").best_true.mean())
    assert {"from 0 ones", "from 6 ones"} < set(points.index)
