import shutil
import subprocess
import zipfile
from pathlib import Path

import iohinspector
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning
from noisy_ioh.logfiles import archive
from tests.helpers import ROOT, campaign, cli, write, write_plugin
from tests.logfiles.foreign import old_format, random_search

AWKWARD = 'misinformed "o\'.csv"'


def awkward_logs():
    plugin = write_plugin(
        "def factory(n): return noisy_ioh.FlipCounts({0: 0.5, 1: 0.5})", name=AWKWARD
    )
    return campaign(plugin=plugin, noise=[AWKWARD, "none"], n=[5, 9], instance=[1, 2], runs=6,
                    reevaluation="with-probability(p=0.5)", max_iterations=90)  # fmt: skip


def test_the_archive_holds_the_same_runs_under_safe_names():
    folder = awkward_logs()
    write(folder / "results.csv", "a,b")
    assert archive.UPLOAD_SITE in cli("export", folder)
    pd.testing.assert_frame_equal(noisy_ioh.read_runs("logs.zip"), noisy_ioh.read_runs(folder))
    with zipfile.ZipFile("logs.zip") as zipped:
        names = [name.removesuffix(".json") for name in zipped.namelist()]
        zipped.extractall("unzipped")
    assert not [name for name in names if any(s in name for s in ("info", "csv", "json", "txt"))]
    manager = iohinspector.DataManager()
    manager.add_folder("unzipped")
    assert manager.n_runs == 48


def test_foreign_logs_are_merged_and_keep_their_columns():
    for seed in (1, 2):
        random_search(seed=seed, store_positions=True)
    old_format("foreign/old")
    exported = noisy_ioh.export("foreign")
    pd.testing.assert_frame_equal(
        noisy_ioh.Report(exported).ert(), noisy_ioh.Report("foreign").ert()
    )
    with zipfile.ZipFile(exported) as zipped:
        assert len(zipped.namelist()) == 4
        assert any(b"raw_y x0 x1" in zipped.read(name) for name in zipped.namelist())


def test_an_export_replaces_only_an_earlier_export(monkeypatch):
    folder = campaign(n=4, runs=2)
    noisy_ioh.export(folder)
    monkeypatch.setattr(archive, "UPLOAD_LIMIT", 100)
    with pytest.warns(NoisyIOHWarning, match="IOHanalyzer takes at most"):
        noisy_ioh.export(folder)
    targets = {
        write("mine.zip", "precious"): "exists",
        "logs/a.zip": "in the logs",
        "a.tar": "end in",
    }
    for target, cause in targets.items():
        with pytest.raises(NoisyIOHError, match=cause):
            noisy_ioh.export(folder, target)
    assert Path("mine.zip").read_text() == "precious"


def has_iohanalyzer():
    probe = ["Rscript", "-e", "library(IOHanalyzer)"]
    return shutil.which("Rscript") and subprocess.run(probe, capture_output=True).returncode == 0


def iohanalyzer_erts(path):
    if not has_iohanalyzer():
        pytest.skip("the R package IOHanalyzer is not installed")
    script = Path(__file__).with_name("upload.R")
    subprocess.run(["Rscript", script, path(), "ert.csv"], check=True)
    return pd.read_csv("ert.csv")


def assert_equal_erts(theirs, logs):
    ours = noisy_ioh.Report(logs).ert(sorted(set(theirs.target)))
    both = theirs.merge(
        ours, on=["problem", "algorithm", "n", "target"], suffixes=("_r", ""), validate="1:1"
    )
    assert len(both) == len(theirs)
    assert both.runs_r.tolist() == both.runs.tolist()
    assert both.ert_r.tolist() == pytest.approx(both.ert.tolist(), rel=1e-12)
    assert both.successes.between(1, both.runs - 1).any()


@pytest.mark.slow
def test_the_real_iohanalyzer_takes_the_exported_reproduction():
    def exported():
        rates = [f"bitwise(q={q})" for q in ("1/n^2", "ln(n)/n^2", "1/n", "1")]
        sizes = [2**power for power in range(3, 10)]
        return noisy_ioh.export(
            campaign(n=sizes, noise=rates, reevaluation=["never", "always"], jobs=2)
        )

    theirs = iohanalyzer_erts(exported)
    assert (theirs.algorithm.nunique(), theirs.n.nunique(), set(theirs.runs)) == (8, 7, {128})
    assert theirs.groupby(["algorithm", "n"]).ngroups == 56
    assert_equal_erts(theirs, "logs")


@pytest.mark.slow
def test_the_real_iohanalyzer_takes_a_folder_zipped_by_hand():
    theirs = iohanalyzer_erts(lambda: shutil.make_archive("by-hand", "zip", ".", awkward_logs()))
    assert (theirs.algorithm.nunique(), set(theirs.runs)) == (2, {12})
    assert_equal_erts(theirs, "logs")


@pytest.mark.slow
def test_the_real_iohanalyzer_agrees_on_all_pbo_problems():
    options = {"problem": list(range(1, 26)), "n": 25, "instance": [1, 2], "max_iterations": 300}
    theirs = iohanalyzer_erts(lambda: noisy_ioh.export(campaign(runs=15, **options)))
    assert theirs.problem.nunique() == 25
    assert_equal_erts(theirs, "logs")


@pytest.mark.slow
def test_the_real_iohanalyzer_keeps_jumps_apart_and_ignores_checkpoints():
    options = {"problem": "jump(k=[2,3])", "n": 8, "noise": "gaussian", "max_evaluations": 300}
    options |= {"optimizer": ["one-plus-one", "cga(k=8)"], "stop": "budget", "checkpoints": 9}
    theirs = iohanalyzer_erts(lambda: noisy_ioh.export(campaign(runs=20, **options)))
    assert (set(theirs.problem), set(theirs.runs)) == ({"jump(k=2)", "jump(k=3)"}, {20})
    assert_equal_erts(theirs, "logs")


@pytest.mark.slow
def test_the_real_iohanalyzer_takes_tracked_values_and_a_target():
    options = {"plugin": ROOT / "plugins/self_adjusting.py", "optimizer": "self-adjusting"}
    options |= {"problem": "OneMax", "n": 30, "target": "n-2", "max_evaluations": 150, "runs": 20}
    theirs = iohanalyzer_erts(lambda: noisy_ioh.export(campaign(engine="python", **options)))
    assert set(theirs.parameters) == {"lambda"}
    assert_equal_erts(theirs, "logs")
