import errno
import os
import tomllib
from pathlib import Path

import filelock
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, read_runs
from tests.helpers import campaign, cli, runs_of, snapshot, write, write_plugin

PLUGIN = "def factory(n): return noisy_ioh.FlipCounts({0: 0.75, 1: 0.25})"


def test_growing_computes_only_what_is_missing():
    def computed(*flags):
        return cli("run", "--jobs", 1, *flags).split("Computed ")[1].split()[0]

    assert computed("--n", 4, "--runs", 3) == "3"
    before = snapshot("logs")
    assert computed("--n", 4, "--runs", 2, "--max-iterations", "100*n^2") == "0"
    assert snapshot("logs") == before
    assert computed("--n", "4,5", "--runs", 5, "--instance", "1,2") == "17"
    assert computed("--n", 4, "--runs", 5, "--noise", "none", "--noise", "cauchy") == "5"
    for path, data in before.items():
        assert path.suffix != ".dat" or snapshot("logs")[path].startswith(data)
    direct = runs_of(n=[4, 5], runs=5, instance=[1, 2], out="direct")
    grown = read_runs("logs").query("noise == 'none'").reset_index(drop=True)
    pd.testing.assert_frame_equal(grown.drop(columns="noise_scale"), direct)


@pytest.mark.slow
def test_the_recorded_file_repeats_a_grown_study():
    campaign(n=[4, 5], runs=3, seed=7, noise=["mine", "gaussian"], plugin=write_plugin(PLUGIN))
    campaign(n=6, runs=2, problem="Linear", max_evaluations="3n")
    provenance = tomllib.loads(Path("logs/experiment.toml").read_text())["provenance"]
    assert provenance["format"] == 1
    assert provenance["versions"][0].keys() == {"noisy_ioh", "python", "ioh", "numpy", "numba"}
    assert provenance["plugins"]["noise mine"]["file"] == "../plugin.py"
    cli("run", "logs/experiment.toml", "--out", "again", "--jobs", 2)
    pd.testing.assert_frame_equal(read_runs("again"), read_runs("logs"))
    assert "Computed 0 runs, and found 14, in logs" in cli("run", "logs/experiment.toml")
    write_plugin(PLUGIN + " # edited")
    assert "not the one that" in cli("run", "logs/experiment.toml", "--out", "edited", "--jobs", 1)


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"seed": 1}, "seed is 0 there, 1 here"),
        ({"seed": 1, "instance": 2}, "seed is 0 there, 1 here"),
        ({"max_iterations": 9}, "max-iterations is 1600 there, 9 here"),
        ({"max_evaluations": 9}, "max-evaluations is unlimited there, 9 here"),
        ({"engine": "python"}, "engine is compiled there, python here"),
        ({"stop": "parent"}, "stop is confirmed there, parent here"),
    ],
)
def test_conflicts_are_named_and_change_nothing(change, difference):
    before = snapshot(campaign(n=4, runs=2))
    with pytest.raises(NoisyIOHError, match=difference):
        campaign(n=[3, 4], runs=5, **change)
    assert snapshot("logs") == before


def test_a_changed_plugin_is_refused_unless_it_never_ran():
    with pytest.raises(NoisyIOHError, match="ZeroDivisionError"):
        campaign(noise="mine", plugin=write_plugin("factory = lambda n: lambda x, rng: 1 / 0"), n=4)
    assert len(runs_of(noise="mine", plugin=write_plugin(PLUGIN), n=4, runs=2)) == 2
    with pytest.raises(NoisyIOHError, match=r"noise mine.*plugin\.py\) has changed.*as it was"):
        campaign(noise="mine", plugin=write_plugin(PLUGIN.replace("0: ", "2: ")), n=5)


def test_a_changed_closure_is_refused():
    def shifted(by):
        return noisy_ioh.PosteriorNoise(lambda y, rng: y + by)

    campaign(noise=shifted(1), n=4, runs=1)
    assert len(runs_of(noise=shifted(1), n=4, runs=2)) == 2
    with pytest.raises(NoisyIOHError, match="has changed"):
        campaign(noise=shifted(2), n=4)


def test_a_second_writer_is_refused():
    before = snapshot(campaign(n=4, runs=1))
    with filelock.FileLock("logs/.lock"), pytest.raises(NoisyIOHError, match="another process"):
        campaign(n=4, runs=2)
    assert snapshot("logs").items() >= before.items()


def refuse_flock(monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)


@pytest.mark.filterwarnings("ignore:flock not supported")
def test_without_flock_the_marker_of_another_node_is_named(monkeypatch):
    refuse_flock(monkeypatch, errno.ENOSYS)
    campaign(n=4, runs=1)
    marker = write("logs/.lock", "4242\nanother-node\n")
    before = snapshot("logs")
    with pytest.raises(NoisyIOHError, match=r"left logs/\.lock behind.*safe to remove.*no job"):
        campaign(n=4, runs=2)
    assert snapshot("logs") == before
    marker.unlink()
    assert len(runs_of(n=4, runs=2)) == 2
    assert not marker.exists()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_where_locks_are_refused_the_way_out_is_named(monkeypatch, code):
    refuse_flock(monkeypatch, code)
    output = cli("run", "--n", 4, "--out", "logs", fails=True)
    assert f"cannot lock logs: {os.strerror(code)}. Work in a folder on a local disk" in output


@pytest.mark.parametrize("name", ["thesis.tex", "experiment.toml"])
def test_someone_elses_folder_is_left_alone(name):
    before = snapshot(write(f"logs/{name}", "n = 4").parent)
    with pytest.raises(NoisyIOHError, match=name):
        campaign(n=4)
    assert snapshot("logs") == before


@pytest.mark.parametrize("pattern", ["*.dat", "*.json"])
def test_runs_are_not_added_to_a_cut_file(pattern):
    (path,) = campaign(n=6, runs=3).rglob(pattern)
    path.write_bytes(path.read_bytes()[:-9])
    before = snapshot("logs")
    with pytest.raises(NoisyIOHError, match=f"{path.name} is missing, cut or edited"):
        campaign(n=6, runs=5)
    assert snapshot("logs") == before


def test_a_folder_that_went_through_windows_still_grows():
    for path in filter(Path.is_file, campaign(n=6, runs=2).rglob("*")):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    pd.testing.assert_frame_equal(runs_of(n=6, runs=4), runs_of(n=6, runs=4, out="direct"))
