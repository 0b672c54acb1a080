"""Sweeps and checkpoints, from the command to the logs."""

import zipfile
from pathlib import Path

import iohinspector
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, read_checkpoints, read_runs
from tests.helpers import ROOT, campaign, cli, runs_of, write


def test_a_sweep_grows_by_its_new_points_alone():
    flags = ["run", "--n", 6, "--runs", 3, "--noise"]
    cli(*flags, "bitwise(q=0.5)")
    assert "Computed 6 runs, and found 3" in cli(*flags, "bitwise(q=linspace(0, 1, 3))")
    assert "Computed 6 runs, and found 9" in cli(*flags, "bitwise(q=linspace(0, 1, 5))")
    assert "Computed 0 runs, and found 15" in cli("run", "logs/run/experiment.toml")
    one_by_one = runs_of(n=6, runs=3, noise=[f"bitwise(q={q / 4})" for q in range(5)], out="typed")
    pd.testing.assert_frame_equal(read_runs("logs/run"), one_by_one)


def test_the_closing_table_shows_each_value():
    output = cli("run", "--n", 6, "--runs", 1, "--noise", "bitwise(q=[0,5])")
    labels = [line.split()[0] for line in output.splitlines()]
    assert labels[labels.index("setting") + 1 :][:2] == ["bitwise(q=0)", "bitwise(q=5)"]


def test_each_kind_sweeps_from_a_file_and_has_numeric_columns():
    write("study.toml", """
        n = "geomspace(4, 8, 2)"
        problem = "jump(k=[1, n/2])"
        optimizer = "mu-plus-lambda(lambda=linspace(1, 3, 2))"
        mutation = "standard(chi=[1, 2])"
        noise = "bitwise(q=geomspace(1/n, 1, 2))"
        reevaluation = "resample(k=[1, 2])"
        max-evaluations = 9
        runs = 1
        """)  # fmt: skip
    runs = runs_of(file="study.toml")
    assert len(runs) == 64
    columns = "problem_k", "optimizer_lambda", "mutation_chi", "noise_q", "reevaluation_k"
    assert [sorted(set(runs.query("n == 8")[name])) for name in columns] == [
        [1, 4], [1, 3], [1, 2], [1 / 8, 1], [1, 2],
    ]  # fmt: skip
    assert "reevaluation_by" not in runs


def test_a_folder_of_the_first_release_has_numeric_columns():
    runs = read_runs(ROOT / "tests/releases/v0.1.0/compiled")
    assert set(zip(runs.noise_q, runs.mutation_chi, strict=True)) == {(1, 1)}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--noise", "pq(p=linspace(0,1,9999), q=linspace(0,1,9999))"], "limit is 20,000"),
        (["--noise", "bitwise(q=linspace(0,1,200))", "--n", "linspace(1,200,200)"], "limit is"),
        (["--n", "[]"], "empty"),
        (["--noise", "one-bit(q=[0.5, 2])"], "probability"),
        (["--checkpoints", 5000], "to 1,000"),
    ],
)
def test_refusals_write_nothing(flags, cause):
    assert cause in cli("run", *flags, fails=True)
    assert not Path("logs").exists()


CHECKED = {"problem": "OneMax", "n": 9, "noise": "gaussian", "max_evaluations": 200, "runs": 6}


@pytest.mark.parametrize("stop", ["budget", "parent"])
def test_checkpoints_change_no_run_and_survive_growth_and_export(stop):
    campaign(checkpoints=7, stop=stop, **CHECKED | {"runs": 2})
    runs = runs_of(checkpoints=7, stop=stop, **CHECKED)
    pd.testing.assert_frame_equal(runs, runs_of(out="bare", stop=stop, **CHECKED))
    held = read_checkpoints("logs")
    assert held.evaluations.tolist() == [1, 2, 6, 14, 34, 83, 200] * 6
    assert held.groupby("run_id").held_true.last().tolist() == runs.final_true.tolist()
    pd.testing.assert_frame_equal(read_checkpoints(noisy_ioh.export("logs")), held)
    with zipfile.ZipFile("logs.zip") as zipped:
        zipped.extractall("unzipped")
    rows = []
    for folder in ("bare", "logs", "unzipped"):
        (manager := iohinspector.DataManager()).add_folder(folder)
        rows.append(manager.load()["run_id", "evaluations", "raw_y"].rows())
    assert rows[0] == rows[1] == rows[2] != []


def test_checkpoints_that_a_folder_lacks_are_not_made_up():
    campaign(**CHECKED)
    with pytest.raises(NoisyIOHError, match="no checkpoints"):
        read_checkpoints("logs")
    with pytest.raises(NoisyIOHError, match="checkpoints"):
        campaign(checkpoints=5, **CHECKED)
