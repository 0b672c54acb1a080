"""Shards, and merging them or any other log folders."""

import shutil
from pathlib import Path

import filelock
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, merge, read_runs
from noisy_ioh.campaign.saving.shards import share_of
from noisy_ioh.logfiles.plan import Cell, Shard
from tests.campaign.faults import (
    FAULTS,
    assert_iohinspector_agrees,
    interruptions,
    killed,
    needs_fork,
    quietly,
)
from tests.helpers import campaign, cli, snapshot, write, write_plugin

STUDY = {"n": [4, 6], "instance": [1, 2], "runs": 5, "max_iterations": 20, "engine": "python"}
PLUGIN = "def factory(n): return noisy_ioh.FlipCounts({0: 0.75, 1: 0.25})"


def sharded(numbers=(1, 2, 3), total=3, out="shards", **options):
    return [campaign(**STUDY | options, shard=(it, total), out=out) for it in numbers]


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_shards_merged_equal_one_campaign(engine):
    options = {"engine": engine, "noise": ["none", "bitwise(q=1)"], "checkpoints": 3}
    assert sharded(**options)[1] == Path("shards/shard-2-of-3")
    before = snapshot("shards")
    assert "Merged 3 folder(s). logs holds 40 runs" in cli("merge", "shards", "--out", "logs")
    assert snapshot("shards") == before
    assert snapshot("logs") == snapshot(campaign(**STUDY | options, out="direct"))
    pd.testing.assert_frame_equal(read_runs("shards"), read_runs("direct"))
    assert_iohinspector_agrees("logs")
    options = STUDY | options | {"runs": 6}
    pd.testing.assert_frame_equal(
        read_runs(campaign(**options)), read_runs(campaign(**options, out="direct"))
    )


def cell(n, runs, noise="none"):
    conditions = {"seed": 0, "stop": "parent", "max_iterations": "9", "max_evaluations": "inf"}
    return Cell(
        problem="OneMax", instance=1, n=n, optimizer="one-plus-one", noise=noise, runs=runs,
        engine="python", **conditions,
    )  # fmt: skip


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(1, 60), st.integers(1, 12)), min_size=1), st.integers(1, 9))
def test_each_run_is_in_one_share_and_the_work_is_even(sizes, total):
    cells = [cell(n, runs, f"noise-{place}") for place, (n, runs) in enumerate(sizes)]
    shares = [share_of(cells, Shard(number, total)) for number in range(1, total + 1)]
    assert share_of(cells[::-1], Shard(1, total)) == shares[0]
    for it in cells:
        flags = [share[it.key] for share in shares]
        assert list(map(sum, zip(*flags, strict=True))) == [0] + [1] * it.runs
        assert max(map(sum, flags)) - min(map(sum, flags)) <= 1
    work = [sum(it.n**2 * sum(share[it.key]) for it in cells) for share in shares]
    assert max(work) - min(work) <= max(it.n**2 for it in cells)


def test_the_split_never_changes():
    """Shards that one release began must resume under the next."""
    cells = [cell(8, 5), cell(16, 4)]
    numbers = [
        [
            [run for run, flag in enumerate(share_of(cells, Shard(i, 3))[it.key]) if flag]
            for it in cells
        ]
        for i in (1, 2, 3)
    ]
    assert numbers == [[[1], [1, 4]], [[2, 4], [2]], [[3, 5], [3]]]


def test_some_of_the_shards_are_partial():
    first, third = sharded([1, 3])
    for paths in (["shards"], [first, third]):
        with pytest.warns(NoisyIOHWarning, match="is partial.* of its 20 runs. Shard 2 of 3 is"):
            read_runs(*paths)
    with pytest.warns(NoisyIOHWarning, match="is partial"):
        read_runs(quietly(noisy_ioh.export, "shards"))
    assert "shard 2 of 3 is missing" in cli("status", "shards")
    assert not quietly(noisy_ioh.status, first).missing.any()
    with pytest.warns(NoisyIOHWarning, match="logs is partial.*shard 2 of 3 is missing"):
        merge("shards", out="logs")
    with pytest.warns(NoisyIOHWarning, match="logs is partial"):
        read_runs("logs")
    merge(sharded([2]), out="logs")
    assert snapshot("logs") == snapshot(campaign(**STUDY, out="direct"))


@pytest.mark.slow
def test_the_page_says_so():
    cli("report", sharded([1], n=4)[0], "--out", "page")
    assert "Shards 2, 3 of 3 are missing" in Path("page/index.html").read_text()


def test_more_shards_than_runs():
    shards = sharded(n=4, instance=1, runs=2)
    assert len(read_runs(shards)) == len(read_runs(merge(shards, out="logs"))) == 2


def test_shards_share_no_lock_and_resume_from_their_own_file():
    (first,) = sharded([1])
    with filelock.FileLock(first / ".lock"):
        (second,) = sharded([2])
    before = snapshot(second)
    next(second.rglob("*.json")).unlink()
    assert "only that share" in cli("run", second / "experiment.toml", "--jobs", 1)
    assert snapshot(second) == before


@pytest.mark.slow
@needs_fork
def test_a_shard_resumes_after_a_kill_at_each_step():
    sharded([1, 3], out="start"), sharded(out="whole")
    for _ in interruptions(killed, lambda: sharded([2], out="logs"), "start", least=8):
        with pytest.warns(NoisyIOHWarning) as caught:
            read_runs("logs")
        assert any("is partial" in str(note.message) for note in caught)
        sharded([2], out="logs")
        assert snapshot("logs") == snapshot("whole")


def test_shards_grow_and_are_extended():
    sharded(max_iterations=6)
    sharded([1], runs=7, extend=True)
    with pytest.warns(NoisyIOHWarning) as caught:
        read_runs("shards")
    assert any("different budgets" in str(note.message) for note in caught)
    with pytest.raises(NoisyIOHError, match="--extend` raises the smaller budget"):
        merge("shards", out="logs")
    sharded([2, 3], runs=7, extend=True)
    direct = campaign(**STUDY | {"runs": 7}, out="direct")
    assert snapshot(merge("shards", out="logs")) == snapshot(direct)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shard": "1/3", "n": 4}, "can only grow"),
        ({"shard": "2/3", "out": "shards/shard-1-of-3"}, "is shard 1/3, not 2/3"),
        ({"shard": "1/3", "out": "logs"}, "cannot lie inside one"),
        ({}, "holds shards"),
        *(({"shard": it}, "with I from 1 to N") for it in ("0/3", "4/3", "2", "/3", "1/3/5", 1)),
    ],
)
def test_what_would_spoil_a_split_is_refused(options, cause):
    sharded([1]), campaign(n=3, runs=1, engine="python")
    before = snapshot(".")
    with pytest.raises(NoisyIOHError, match=cause):
        campaign(**STUDY | {"out": "shards"} | options)
    assert snapshot(".") == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "seed is 0 in the first, 1 in the second"),
        ({"seed": 1, "instance": 3}, "seed is 0 in the first"),
        ({"max_iterations": 30}, "max-iterations is 20 in the first, 30 in"),
        ({"checkpoints": 2}, "checkpoints is not set in the first"),
        ({"stop": "parent"}, "stop is confirmed in the first"),
    ],
)
def test_conflicts_are_named_and_nothing_is_written(change, cause):
    campaign(**STUDY, out="a"), campaign(**STUDY | change, out="b")
    before = snapshot(".")
    for sources, out in ((["a", "b"], "new"), (["b"], "a")):
        with pytest.raises(NoisyIOHError, match=cause):
            merge(sources, out=out)
    assert snapshot(".") == before
    assert not Path("new").exists()


def test_other_runs_under_one_number_are_refused(monkeypatch):
    body = 'factory = lambda n: noisy_ioh.PosteriorNoise(lambda y, rng: y + int(os.environ["BY"]))'
    for by in "12":
        monkeypatch.setenv("BY", by)
        campaign(**STUDY, plugin=write_plugin(body), noise="mine", out=by)
    with pytest.raises(NoisyIOHError, match="differ in run 1 of"):
        merge("1", "2", out="logs")


def test_a_plugin_is_found_from_the_merged_folder_and_must_be_the_same():
    options = {"plugin": write_plugin(PLUGIN), "noise": "mine"}
    sharded(out="far/away", **options)
    merge("far/away", out="logs")
    assert "Computed 4 runs" in cli("run", "logs/experiment.toml", "--runs", 6, "--jobs", 1)
    write_plugin(PLUGIN + " # edited")
    campaign(**STUDY | options | {"n": 5}, out="edited")
    with pytest.raises(NoisyIOHError, match="the noise mine: its source is not the same"):
        merge("edited", out="logs")


@pytest.mark.parametrize(
    ("source", "out", "cause"),
    [
        ("a", "a", "leaves alone"),
        ("a", "a/inner", "leaves alone"),
        ("a", ".", "twice"),
        ("a", "mine", "no noisy-ioh log folder"),
        ("mine", "new", "no folder that `noisy-ioh run` wrote"),
        ("mine/thesis.tex", "new", "is a file"),
        ("absent", "new", "does not exist"),
    ],
)
def test_wrong_places_are_refused(source, out, cause):
    campaign(n=3, runs=1, engine="python", out="a"), write("mine/thesis.tex", "")
    before = snapshot(".")
    assert cause in cli("merge", source, "--out", out, fails=True)
    assert snapshot(".") == before


def test_killed_and_damaged_sources():
    campaign(**STUDY, out="a")
    whole = snapshot("a")
    data = next(Path("a").rglob("*.dat"))
    rows = data.read_bytes()
    data.write_bytes(rows + b"evaluations raw_y\n1 0.00")
    assert snapshot(merge("a", out="logs")) == whole
    data.write_bytes(rows[:-3])
    with pytest.raises(NoisyIOHError, match="missing, cut or edited"):
        merge("a", out="other")


def test_a_copy_that_went_through_windows_counts_once():
    whole = snapshot(campaign(**STUDY, out="a"))
    for path in filter(Path.is_file, Path(shutil.copytree("a", "b")).rglob("*")):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert snapshot(merge("b", "a", out="logs")) == whole


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_an_interruption_at_each_step_loses_nothing(fault):
    """One setting of `logs` gains runs and one is new, with its budget in two spellings."""
    had = read_runs(campaign(**STUDY | {"n": 4, "runs": 2}, out="start"))
    campaign(**STUDY, out="a"), campaign(**STUDY | {"max_iterations": "2*10"}, out="b")
    whole = read_runs("a")
    for _ in interruptions(fault, lambda: merge("a", "b", out="logs"), "start", least=15):
        found = quietly(read_runs, "logs")
        assert len(found.merge(whole)) == len(found)
        assert len(found.merge(had)) == len(had)
        assert snapshot(merge("a", "b", out="logs")) == snapshot("a")
