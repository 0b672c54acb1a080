import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, read_runs, remove, status
from noisy_ioh.cli import main
from tests.campaign.faults import FAULTS, assert_iohinspector_agrees, interruptions, quietly
from tests.helpers import campaign, cli, own, snapshot, write, write_plugin

SMALL = {"n": 4, "runs": 2, "max_iterations": 9, "engine": "python"}
NOISES = ["none", "gaussian(sigma=1)", "gaussian(sigma=2)", "bitwise(q=1/n)"]


@pytest.mark.parametrize(
    ("choice", "left"),
    [
        ({"noise": "Gaussian(sigma=2.0)"}, {"noise": [*NOISES[:2], NOISES[3]]}),
        ({"noise": "gaussian"}, {"noise": NOISES[::3]}),
        ({"noise": ["gaussian(sigma=[1, 2])", "bitwise(q=1 / n)"]}, {"noise": "none"}),
        ({"problem": 1}, {"problem": "LeadingOnes"}),
        ({"instance": "2-3"}, {"instance": 1}),
    ],
)
def test_the_folder_is_as_if_they_had_never_been_run(choice, left):
    study = SMALL | {"noise": NOISES, "problem": [1, 2], "instance": [1, 2, 3]}
    before = len(read_runs(campaign(**study)))
    removed = remove("logs", **choice, yes=True)
    assert snapshot("logs") == snapshot(campaign(**study | left, out="direct"))
    assert len(list(Path("logs").iterdir())) == len(list(Path("direct").iterdir()))
    assert removed == before - len(read_runs("logs"))
    if "instance" in choice:
        assert_iohinspector_agrees("logs")


def test_it_lists_and_asks():
    before = snapshot(campaign(**SMALL | {"n": [4, 5]}, noise=NOISES[:2]))
    arguments = ["remove", "logs", "--noise", "gaussian", "--n", "5"]
    for answer, said in (("n\n", "nothing was removed"), ("\n", "nothing"), ("", "--yes")):
        result = CliRunner().invoke(main, arguments, input=answer)
        assert "gaussian(sigma=1) | never on LeadingOnes at n=5" in result.output
        assert (result.exit_code, said in result.output) == (1, True)
        assert snapshot("logs") == before
    assert "Removed 2 runs" in CliRunner().invoke(main, arguments, input="y\n").output
    assert len(read_runs("logs")) == 6


def test_the_python_call_asks_too(monkeypatch):
    campaign(**SMALL, noise=NOISES[:2])
    for answer, count in (("no", 0), ("yes", 2)):
        monkeypatch.setattr("builtins.input", lambda question, answer=answer: answer)
        assert remove("logs", noise="none") == count


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "say which settings"),
        (["--noise", "gausian"], "there is none, gaussian(sigma=1)"),
        (["--noise", "none", "--noise", "gaussian(sigma=3)"], "no setting has the noise gaussian"),
        (["--noise", "gaussian", "--n", 5], "no setting matches --n and --noise"),
    ],
)
def test_a_slip_removes_nothing(flags, cause):
    campaign(**SMALL, noise=NOISES[:2]), campaign(**SMALL | {"n": 5})
    before = snapshot("logs")
    assert cause in cli("remove", "logs", *flags, "--yes", fails=True)
    assert snapshot("logs") == before


def test_it_needs_no_plugin_and_the_folder_then_needs_none():
    plugin = write_plugin("factory = lambda n, q=0.5: noisy_ioh.FlipCounts({0: 1 - q, 1: q})")
    campaign(**SMALL, plugin=plugin, noise=["none", "mine"])
    campaign(**SMALL, problem=own(sum, "My (own) sum", 4))
    plugin.unlink()
    remove("logs", noise="mine(q=.5)", yes=True)
    remove("logs", problem="My (own) sum", yes=True)
    assert snapshot("logs") == snapshot(campaign(**SMALL, out="direct"))


def test_a_setting_that_was_deleted_by_hand_or_damaged():
    campaign(**SMALL, noise=NOISES[:3])
    shutil.rmtree(next(Path("logs").glob("*sigma-1*")))
    with pytest.warns(NoisyIOHWarning, match="`noisy-ioh remove` takes out"):
        read_runs("logs")
    index = next(Path("logs").glob("*sigma-2*/*.json"))
    index.write_bytes(index.read_bytes()[:100])
    remove("logs", noise="gaussian", yes=True)
    assert snapshot("logs") == snapshot(campaign(**SMALL, out="direct"))


def test_the_last_setting_can_go_and_the_folder_be_used_again():
    remove(campaign(**SMALL), n=4, yes=True)
    assert status("logs").empty
    assert len(read_runs(campaign(**SMALL, seed=1))) == 2


def test_shards_lose_it_together():
    for number in (1, 2):
        campaign(**SMALL, noise=NOISES[:2], shard=(number, 2))
    assert remove("logs", noise="gaussian", yes=True) == 2
    pd.testing.assert_frame_equal(read_runs("logs"), read_runs(campaign(**SMALL, out="direct")))


def test_other_files_stay():
    (index,) = campaign(**SMALL).rglob("*.json")
    mine = [
        write(index.with_name("notes.txt"), "a"),
        write(index.parent / "data_LeadingOnes/b", ""),
    ]
    text = index.read_text()
    index.write_text("my own")
    assert "not as noisy-ioh wrote it" in cli("remove", "logs", "--n", 4, "--yes", fails=True)
    index.write_text(text)
    remove("logs", n=4, yes=True)
    assert set(filter(Path.is_file, Path("logs").glob("*/**/*"))) == set(mine)


@pytest.mark.parametrize("pattern", ["one-*", "*/data_*", "*/*.json", "*/*/*.dat", "*.toml"])
def test_no_link_is_followed(pattern):
    (path,) = campaign(**SMALL).glob(pattern)
    Path("elsewhere").mkdir()
    path.symlink_to(path.rename(Path("elsewhere", path.name)).resolve())
    before = snapshot(".")
    with pytest.raises(NoisyIOHError, match="follows no link"):
        remove("logs", n=4, yes=True)
    assert snapshot(".") == before


def test_an_index_cannot_name_another_file_to_delete():
    (index,) = campaign(**SMALL).rglob("*.json")
    mine = write("mine.dat", "evaluations raw_y\n")
    index.write_text(index.read_text().replace("data_LeadingOnes/IOHprofiler_DIM4", "../../mine"))
    remove("logs", n=4, yes=True)
    assert mine.exists()


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_an_interruption_at_each_step_loses_nothing(fault):
    """One index loses an instance, and one goes as a whole."""
    campaign(**SMALL, instance=[1, 2], out="start")
    had = read_runs(campaign(**SMALL, instance=2, problem="OneMax", out="start"))
    kept = read_runs(campaign(**SMALL, out="whole"))
    for _ in interruptions(fault, lambda: remove("logs", instance=2, yes=True), "start", least=12):
        found = quietly(read_runs, "logs")
        assert len(found.merge(had)) == len(found)
        assert len(found.merge(kept)) == len(kept)
        remove("logs", instance=2, yes=True)
        assert snapshot("logs") == snapshot("whole")
