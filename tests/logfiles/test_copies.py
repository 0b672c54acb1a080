"""A note that a test does not expect fails it."""

import itertools
import shutil
from pathlib import Path

import ioh
import numpy as np
import pytest

from noisy_ioh import NoisyIOHWarning, export, read_runs
from tests.campaign.faults import quietly
from tests.helpers import campaign, own, pbo, write
from tests.logfiles.foreign import old_format, random_search


def one_run_each(problem, searches, root="all"):
    for points in searches:
        logger = ioh.logger.Analyzer(root=root, folder_name="run", algorithm_name="search")
        problem.attach_logger(logger)
        for point in points:
            problem(point)
        problem.reset()
        logger.close()
        problem.detach_logger()
    return Path(root)


def needles(count=40, n=6):
    points = np.random.default_rng(1).integers(2, size=(count, 20, n))
    return one_run_each(own(all, "needle", n), points)


def failures(count):
    return one_run_each(own(all, "needle", 6), [[[0] * 6] * 9] * count)


def count_with_copies(*sources):
    with pytest.warns(NoisyIOHWarning, match="met twice"):
        return len(read_runs(*sources))


def count_with_equal_runs(*sources):
    with pytest.warns(NoisyIOHWarning, match="may be copies"):
        return len(read_runs(*sources))


def test_independent_runs_that_look_alike_all_count():
    assert count_with_equal_runs(needles()) == 40
    assert count_with_equal_runs(sorted(Path("all").iterdir())) == 40


def experiment(root, instances, lengths):
    """ioh calls its folder run, then run-1 and so on. Runs of one length are equal."""
    logger = ioh.logger.Analyzer(root=root, folder_name="run", algorithm_name="search")
    for instance in instances:
        problem = pbo("OneMax", 6, instance)
        problem.attach_logger(logger)
        for length in lengths:
            problem([[0] * 6] * length)
            problem.reset()
        problem.detach_logger()
    folder = Path(logger.output_directory)
    logger.close()
    return folder


def test_equal_runs_in_one_data_file_need_no_note():
    assert len(read_runs(experiment("all", [1], [3, 3, 3]))) == 3


@pytest.mark.parametrize(("instances", "lengths"), [([1], [3]), ([1], [3, 3]), ([1, 2], [3])])
def test_equal_folders_without_two_different_runs_on_an_instance_all_count(instances, lengths):
    first, repeated = (experiment("all", instances, lengths) for _ in range(2))
    assert repeated.name == "run-1"
    for other in (repeated, shutil.copytree(first, "backup/run")):
        assert count_with_equal_runs(first, other) == 2 * len(instances) * len(lengths)


def test_equal_folders_with_two_different_runs_count_once():
    first = experiment("all", [1], [3, 4])
    for _ in range(2):
        experiment("all", [1], [3, 4])
    assert count_with_copies("all") == 2
    assert count_with_equal_runs(first, experiment("all", [1], [4, 3])) == 4


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_folder_counts_once_beside_itself_its_zip_and_its_export(count):
    folder = failures(count)

    def counts(other):
        with pytest.warns(NoisyIOHWarning) as notes:
            both = {len(read_runs(folder, other)), len(read_runs(other, folder))}
        return both, any("met twice" in str(note.message) for note in notes)

    for same in (
        folder,
        folder / "run",
        quietly(export, folder),
        quietly(export, folder, "elsewhere.zip"),
    ):
        assert counts(same) == ({count}, True)
    assert counts(shutil.make_archive("all", "zip", folder)) == ({count}, True)
    assert (
        count_with_equal_runs(folder, shutil.make_archive("in/packed", "zip", folder)) == 2 * count
    )


def test_zips_of_independent_runs_are_no_copies():
    folder = failures(3)
    zips = [shutil.make_archive(name, "zip", folder / name) for name in ("run-1", "run-2")]
    assert count_with_equal_runs(folder / "run", zips) == 3
    assert count_with_equal_runs(folder / "run", export(folder / "run-1")) == 2


def test_of_many_copies_one_is_kept():
    folder = random_search()[0]
    others = [export(folder, name) for name in ("a.zip", "b.zip")]
    others += [shutil.copytree(folder, "backup"), shutil.make_archive("c", "zip", folder)]
    for order in itertools.permutations([folder, *others], 3):
        assert count_with_copies(order) == 3


def test_an_export_from_before_the_folder_grew():
    packed = quietly(export, failures(2))
    with pytest.warns(NoisyIOHWarning, match="may be copies"):  # the three failures are equal
        assert count_with_copies(failures(1), packed) == 3


def test_a_copied_tree_is_dropped_whole():
    with pytest.warns(NoisyIOHWarning, match="may be copies"):  # among the 40 themselves
        assert count_with_copies(needles(), shutil.copytree("all", "backup")) == 40
    folder = random_search()[0]
    shutil.copytree(folder, "foreign/x-1")
    assert count_with_copies("foreign") == 3


def test_a_copied_tree_that_has_changed_is_said():
    one_run_each(pbo("OneMax", 100), [np.tri(100, dtype=int), [[0] * 100], [[1] * 100]])
    shutil.rmtree(shutil.copytree("all", Path("backup")) / "run-2")
    assert count_with_equal_runs("all", "backup") == 5


def test_what_cannot_be_told_is_kept_and_said():
    assert count_with_copies(old_format(), shutil.copytree("old", "backup")) == 3
    (index,) = Path("backup").glob("*.info")
    index.write_text(index.read_text() + "\n")
    assert count_with_equal_runs("old", "backup") == 6
    climb = np.tri(100, dtype=int)
    with pytest.warns(NoisyIOHWarning, match="may be copies"):
        assert len(read_runs(one_run_each(pbo("OneMax", 100), [climb] * 3))) == 3


def test_an_export_that_pooled_our_seeds():
    for seed in (0, 1):
        campaign(n=4, runs=2, seed=seed, engine="python", out=f"all/{seed}")
    assert count_with_copies("all", export("all")) == 4


def test_two_manners_are_copies_only_if_their_runs_agree():
    campaign(n=6, runs=2, engine="python", out="new")
    (index,) = shutil.copytree("new", Path("old")).rglob("*.json")
    older = index.read_text().replace('{"noisy_ioh_manner": "3"}, ', "")
    assert older != index.read_text()
    index.write_text(older)
    assert count_with_copies("old", "new") == 2
    index.write_text(older.replace('"final_true": 6', '"final_true": 5', 1))
    with pytest.warns(NoisyIOHWarning, match=r"manners 2 and 3.*kept apart") as notes:
        assert len(read_runs("old", "new")) == 4
    assert "other code" not in str(notes[0].message)


@pytest.mark.parametrize("suite", ["moptipy", "tours"])
def test_moptipy_writes_no_line_end_between_sizes(suite):
    sizes = {4: [[(1, 3)]], 8: [[(1, 9), (5, 2)], [(1, 7), (6, 2.5e-7)]], 16: [[(1, 8), (30, -1)]]}
    index = ""
    for n, runs in sizes.items():
        data = f"data_flength/IOHprofiler_flength_DIM{n}.dat"
        index += f"suite = '{suite}', funcId = 'length', DIM = {n}, algId = 'rls'\n%\n{data}"
        index += "".join(f", 1:{rows[-1][0]}|{rows[-1][1]}" for rows in runs)
        header = '"function evaluation" "best-so-far f(x)"\n'
        blocks = (header + "".join(f"{at} {y}\n" for at, y in rows) for rows in runs)
        write(f"rls/{data}", "".join(blocks) + "\n")
    write("rls/IOHprofiler_flength.info", index + "\n")
    runs = read_runs("rls")
    assert runs[["n", "evaluations", "best_true"]].values.tolist() == [
        [4, 1, 3], [8, 5, 2], [8, 6, 2.5e-7], [16, 30, -1],
    ]  # fmt: skip
    assert not runs.maximize.any()
