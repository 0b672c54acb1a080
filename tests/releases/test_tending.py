"""Extending, merging and thinning out folders that earlier releases wrote.

larger-budgets.csv holds the runs that those releases made with the larger budgets from the start.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, merge, read_runs
from noisy_ioh.logfiles.format import attributes_of
from tests.campaign.faults import assert_iohinspector_agrees, quietly
from tests.helpers import campaign, snapshot

HERE = Path(__file__).parent
FOLDERS = ["v0.1.0/compiled", "v0.1.0/plugin", "v0.2.0"]


@pytest.fixture(autouse=True)
def copied(isolated):
    for release in ("v0.1.0", "v0.2.0"):
        shutil.copytree(HERE / release, release)


def manners(folder):
    keys = ("noisy_ioh_manner", "noisy_ioh_values")
    heads = {
        it.relative_to(folder): attributes_of(json.loads(it.read_text()))
        for it in Path(folder).rglob("*.json")
    }
    return {index: list(map(head.get, keys)) for index, head in heads.items()}


@pytest.mark.parametrize(
    ("folder", "budget"),
    [("v0.1.0/compiled", {"max_iterations": 1200}), ("v0.2.0", {"max_evaluations": 180})],
)
def test_an_extended_folder_has_the_runs_that_its_release_makes_under_that_budget(folder, budget):
    before, marks = read_runs(folder), manners(folder)
    found = read_runs(campaign(file=f"{folder}/experiment.toml", out=folder, extend=True, **budget))
    assert (found.evaluations > before.evaluations).any()
    expected = pd.read_csv(HERE / "larger-budgets.csv").query("study == @folder")
    expected = expected.drop(columns="study").reset_index(drop=True)
    found = found[expected.columns]
    pd.testing.assert_frame_equal(found, expected.astype(found.dtypes.to_dict()), rtol=1e-12)
    assert manners(folder) == marks
    assert_iohinspector_agrees(folder)


@pytest.mark.parametrize("folder", ["v0.1.0/plugin", "v0.2.0"])
def test_an_extended_folder_is_traced(folder):
    campaign(file=f"{folder}/experiment.toml", out=folder, extend=True, max_evaluations=300)
    plugin = ["v0.1.0/plugin.py"] * ("plugin" in folder)
    for run in read_runs(folder).dropna(subset="iterations").itertuples():
        named = {"problem": run.problem, "optimizer": run.optimizer, "run": run.run}
        traced = quietly(noisy_ioh.trace, folder, plugin=plugin, **named)
        assert traced.result.evaluations == run.evaluations


@pytest.mark.parametrize("folder", [*FOLDERS, "v0.1.0/gap", "v0.1.0/pbo"])
def test_a_merge_keeps_every_run_and_manner(folder):
    before = snapshot(folder)
    merge(folder, out="logs")
    assert snapshot(folder) == before
    assert manners("logs") == manners(folder)
    pd.testing.assert_frame_equal(quietly(read_runs, "logs"), quietly(read_runs, folder))


def test_both_releases_and_new_shards_make_one_folder_that_grows():
    for number in (1, 2):
        campaign(n=4, runs=3, engine="python", shard=(number, 2), out="shards")
    sources = ["v0.1.0/operators", "v0.1.0/plugin", "shards"]
    with pytest.raises(NoisyIOHError, match="the optimizer cga: its source is not the same"):
        merge(*sources, "v0.2.0", out="logs")
    sources[1] = "v0.2.0"
    pd.testing.assert_frame_equal(read_runs(merge(sources, out="logs")), read_runs(sources))
    assert_iohinspector_agrees("logs")
    grown = read_runs(campaign(file="logs/experiment.toml", runs=6)).query("instance == 7")
    released = pd.read_csv("v0.1.0/six-runs.csv").query("study == 'operators'")
    assert grown.evaluations.tolist() == released.evaluations.tolist()


def test_one_setting_in_two_manners_is_refused():
    campaign(file="v0.1.0/compiled/experiment.toml", out="new")
    with pytest.raises(NoisyIOHError, match=r"in manners 1 and \d"):
        merge("v0.1.0/compiled", "new", out="logs")


def test_status_and_remove():
    assert not noisy_ioh.status("v0.2.0").missing.any()
    assert noisy_ioh.remove("v0.1.0/plugin", optimizer="cga", yes=True) == 4
    assert len(read_runs("v0.1.0/plugin")) == 4
