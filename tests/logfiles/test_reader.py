import shutil
import zipfile
from pathlib import Path

import ioh
import numpy as np
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_runs, read_trajectories
from tests.helpers import ROOT, campaign, write
from tests.logfiles.foreign import old_format, random_search


def ours():
    return campaign(n=6, runs=4, noise="bitwise(q=1)")


def theirs():
    return random_search()[0]


def only(folder, pattern):
    (path,) = Path(folder).rglob(pattern)
    return path


@pytest.mark.parametrize("minimise", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"store_positions": True, "triggers": [ioh.logger.trigger.ALWAYS]}]
)
def test_iohs_own_logs(minimise, options):
    folder, values = random_search(
        problem=ioh.get_problem(1, 1, 6) if minimise else None, **options
    )
    runs, rows = read_runs(folder), read_trajectories(folder)
    best = np.minimum if minimise else np.maximum
    assert runs.evaluations.tolist() == [40, 1, 25]
    assert runs.best_true.tolist() == [best.reduce(run) for run in values]
    assert runs.attribute_budget.tolist() == ["40"] * 3
    unknowable = ["noise", "seed", "success", "iterations", "first_hit", "best_noisy", "final_true"]
    assert runs[unknowable].isna().all(axis=None)
    for row in rows.itertuples():
        assert row.best_true == pytest.approx(best.reduce(values[row.run_id][: row.evaluations]))


def test_a_name_that_ioh_failed_to_escape():
    name = 'the "best" \\lambda'
    assert set(read_runs(random_search(name=name)[0]).algorithm) == {name}


def test_version_0_3_without_attributes():
    write("old/IOHprofiler_f1_Sphere.json", """
        {"version": "0.3.3", "suite": "s", "function_id": 1, "function_name": "Sphere",
         "maximization": false, "algorithm": {"name": "a", "info": ""}, "scenarios": [
         {"dimension": 2, "path": "d/a.dat", "runs": [
         {"instance": 1, "evals": 9, "best": {"evals": 4, "y": 0.5, "x": [0, 0]}}]}]}
        """)  # fmt: skip
    write("old/d/a.dat", "evaluations raw_y\n1 3.0\n4 0.5\n")
    assert read_runs("old")[["evaluations", "best_true"]].values.tolist() == [[9, 0.5]]


@pytest.mark.parametrize("header", ["suite = 'PBO', ", 'maximization = "T", ', ""])
def test_the_info_format(header):
    runs = read_runs(old_format(header=header))
    assert set(runs.algorithm) == {"EA, old"}
    assert runs[["evaluations", "best_true"]].values.tolist() == [[100, 4], [100, 4], [100, 3]]
    assert Report("old").ert([3, 4]).ert.tolist() == [(10 + 5 + 1) / 3, (10 + 30 + 100) / 2]


SAMPLE = ROOT.parent / "shared/samples/ONE_PLUS_LAMDA_EA"


@pytest.mark.skipif(not SAMPLE.exists(), reason="needs IOHanalyzer's sample log")
def test_iohanalyzers_sample():
    assert Report(SAMPLE).ert([70, 90, 100]).ert.tolist() == pytest.approx([61.1, 189.6, 722.2])


@pytest.mark.parametrize("make", [ours, theirs, old_format])
def test_how_files_were_saved_or_packed_changes_nothing(make):
    folder = make()
    expected = read_runs(folder)
    copy = shutil.copytree(folder, "outer/inner/copy")
    for path in filter(Path.is_file, Path(copy).rglob("*")):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().rstrip().replace(b"\n", b"\r\n"))
    for stray in (
        "__MACOSX/IOHprofiler_f1.json",
        "._IOHprofiler_f1.json",
        "a.json",
        "b.info",
        "c.zip",
    ):
        write(f"outer/{stray}", "{ not a log")
    write("outer/experiment.toml", "n = 8")
    for source in ("outer", shutil.make_archive("packed", "zip", "outer")):
        pd.testing.assert_frame_equal(read_runs(source), expected)


def test_sibling_folders_and_several_sources():
    first, second = random_search(seed=1)[0], random_search(seed=2)[0]
    assert (first.name, second.name) == ("x", "x-1")
    assert len(read_runs(first)) == 3
    assert read_runs("foreign").run.tolist() == [1, 2, 3, 4, 5, 6]
    assert len(read_runs([first, second], ours())) == 10


@pytest.mark.parametrize("make", [ours, theirs, old_format])
def test_copies_are_counted_once_and_said(make):
    folder = make()
    once = read_runs(folder)
    with pytest.warns(NoisyIOHWarning, match=f"{2 * len(once)} runs were met twice"):
        thrice = read_runs(folder, folder, shutil.make_archive("copy", "zip", folder))
    pd.testing.assert_frame_equal(thrice, once)


def test_other_seeds_are_pooled_and_other_stop_rules_are_not():
    folders = [campaign(n=6, runs=2, seed=seed, out=f"seed{seed}") for seed in (0, 1)]
    summary = Report(folders, campaign(n=6, runs=2, stop="parent")).summary()
    assert dict(zip(summary.stop, summary.runs, strict=True)) == {"confirmed": 4, "parent": 2}


@pytest.mark.parametrize("make", [ours, theirs, old_format])
def test_a_data_file_cut_anywhere_is_named_or_loses_nothing(make):
    folder = make()
    data, expected = only(folder, "*.dat"), read_trajectories(folder)
    whole, refused = data.read_bytes(), 0
    for size in range(len(whole)):
        data.write_bytes(whole[:size])
        try:
            rows = read_trajectories(folder)
        except NoisyIOHError as error:
            refused += data.name in str(error)
        else:
            if "rate" in rows and size >= len(whole.rstrip()) - 3:  # a value that may be cut
                assert pd.isna(rows.rate.iloc[-1]) or size > len(whole.rstrip())
                rows["rate"] = rows.rate.fillna(expected.rate)
            pd.testing.assert_frame_equal(
                rows.drop(columns="raw_y"), expected.drop(columns="raw_y")
            )
    assert refused >= len(whole) - 14  # the others cut the last row's last number
    data.unlink()
    with pytest.raises(NoisyIOHError, match=f"{data.name}.* is missing"):
        read_runs(folder)


def test_a_cut_index_is_named():
    index = only(ours(), "*.json")
    index.write_bytes(index.read_bytes()[:-30])
    with pytest.raises(NoisyIOHError, match=f"{index.name} is cut"):
        read_runs("logs")


@pytest.mark.parametrize("key", ["success", "seed", "evals", "maximization"])
def test_an_index_that_lacks_a_key_is_named(key):
    index = only(ours(), "*.json")
    index.write_text(index.read_text().replace(f'"{key}":', '"other":'))
    with pytest.raises(NoisyIOHError, match=f"{index.name}.*{key}"):
        read_runs("logs")


def test_rows_and_files_that_no_index_lists_are_said():
    folder = theirs()
    with only(folder, "*.dat").open("a") as data:
        data.write("evaluations raw_y\n1 3.0\n2")
    write(folder / "IOHprofiler_f9_DIM3.dat", "evaluations raw_y\n1 3.0\n")
    shutil.make_archive("foreign/more", "zip", folder)
    with pytest.warns(NoisyIOHWarning) as notes:
        assert len(read_runs("foreign")) == 3
    for cause in ("does not list", "no index lists", "more.zip is not read"):
        assert any(cause in str(note.message) for note in notes)


def test_a_data_path_cannot_leave_the_logs():
    index, data = only(theirs(), "*.json"), only("foreign", "*.dat")
    shutil.copy(data, "secret.dat")
    index.write_text(
        index.read_text().replace(f"{data.parent.name}/{data.name}", "../../secret.dat")
    )
    with pytest.raises(NoisyIOHError, match="is missing"):
        read_runs("foreign")


def test_zips_are_never_unpacked_and_their_size_is_limited(tmp_path):
    packed = shutil.make_archive("in/packed", "zip", theirs())
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("../escaped.md", "text")
    assert len(read_runs(packed)) == 3
    assert not list(tmp_path.rglob("escaped.md"))
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("big.dat", "0")
        archive.getinfo("big.dat").file_size = 3 * 2**30
    with pytest.raises(NoisyIOHError, match="limit of 2 GiB"):
        read_runs(packed)


def test_what_is_no_log():
    for path, cause in [
        ("nowhere", "does not exist"),
        (write("a/b.zip", "x"), "neither"),
        ("a", "no finished runs"),
    ]:
        with pytest.raises(NoisyIOHError, match=cause):
            read_runs(path)


def test_an_optimum_that_another_run_beat_is_no_success():
    problem = ioh.wrap_problem(
        lambda x: float(sum(x)),
        "beatable",
        ioh.ProblemClass.INTEGER,
        4,
        optimization_type=ioh.OptimizationType.MAX,
        calculate_objective=lambda instance, n: ([1, 1, 0, 0], 2.0),
    )
    folder = campaign(problem=problem, runs=20)
    with pytest.warns(NoisyIOHWarning, match="beat the stated optimum"):
        runs = read_runs(folder)
    assert 2 in set(runs.best_true)
    assert not runs.success.any()


def test_foreign_run_attributes_may_be_numbers_in_quotes():
    index = only(folder := theirs(), "*.json")
    write(index, index.read_text().replace('"instance":', '"rate": "0.25", "instance":'))
    assert read_runs(folder).attribute_rate.tolist() == [0.25] * 3


def test_foreign_logs_of_one_name_and_other_attributes_are_not_pooled_in_silence():
    index = only(random_search(seed=1)[0], "*.json")
    random_search(seed=2)
    assert Report("foreign").summary().runs.tolist() == [6]
    write(index, index.read_text().replace('"budget": "40"', '"budget": "50"'))
    with pytest.warns(NoisyIOHWarning, match="named search differ in budget, but reports"):
        assert Report("foreign").summary().runs.tolist() == [6]
