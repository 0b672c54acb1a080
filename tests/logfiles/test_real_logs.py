"""Logs as other tools write them, and as they go wrong."""

import json
import shutil
from pathlib import Path

import ioh
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report, read_runs, read_trajectories
from tests.helpers import ROOT, cli, pbo, write
from tests.logfiles.foreign import random_search

FIVE = '"function evaluation" "current f(x)" "best-so-far f(x)" "current af(x)+b" "best af(x)+b"\n'
SAMPLE = ROOT.parent / "shared/samples/sample_data.zip"


def info_log(header, runs, rows):
    write("log/IOHprofiler_f.info", f"{header}, DIM = 4, algId = 'a'\n%\nd/f.dat, {runs}")
    return write("log/d/f.dat", rows).parents[1]


def json_log(rows, best, evals=100, folder="log", **index):
    run = {"instance": 1, "evals": evals, "best": dict(zip(("evals", "y"), best, strict=True))}
    index = {
        "version": "0.3.18", "function_id": 1, "function_name": "f", "maximization": True,
        "algorithm": {"name": folder}, "attributes": rows.split("\n")[0].split(),
        "scenarios": [{"dimension": 4, "path": "d/f.dat", "runs": [run]}],
    } | index  # fmt: skip
    write(f"{folder}/IOHprofiler_f.json", json.dumps(index))
    return write(f"{folder}/d/f.dat", rows).parents[1]


@pytest.mark.parametrize("offset", [100, -100])
def test_an_old_index_may_hold_the_rescaled_best(offset):
    rows = "".join(
        f"{at} {y} {y} {3 * y + offset} {3 * y + offset}\n" for at, y in [(1, 2), (7, 4)]
    )
    folder = info_log("suite = 'PBO', funcId = 1", f"2:20|{12 + offset:.5e}", FIVE + rows)
    assert Report(folder).summary()[["best_true", "ert"]].values.tolist() == [[4, 7]]
    for wrong in (3, 5):
        with pytest.raises(NoisyIOHError, match="contradicts its index"):
            read_runs(info_log("suite = 'PBO', funcId = 1", f"2:20|{wrong}", FIVE + rows))


@pytest.mark.skipif(not SAMPLE.exists(), reason="needs IOHprofiler's sample data")
def test_iohprofilers_sample_data():
    summary = Report(SAMPLE).summary()
    assert summary.runs.sum() == 400
    ert = summary.query("algorithm == 'RLS' and problem in ('f1', 'f2')").ert
    assert ert.tolist() == pytest.approx([46.48, 491.6, 142.92, 5068.64])


@pytest.mark.slow
def test_a_function_id_may_be_text():
    rows = f"{FIVE}1 2 2 2 2\n7 4 4 4 4\n{FIVE}1 1 1 1 1\n5 4 4 4 4\n"
    info_log("funcId = peak", "1:7|4, 1:5|4", rows)
    json_log(
        "evaluations raw_y\n1 4\n", (1, 4), folder="log/b", function_id="x7", function_name="g"
    )
    for source in ("log", noisy_ioh.export("log")):
        summary = Report(source).summary()
        assert summary[["problem", "ert"]].values.tolist() == [["g", 1], ["peak", 6]]
    assert "2/2 reach the best seen" in Report("log").write().read_text()


def test_moptipys_export_minimises():
    rows = '"function evaluation" "best-so-far f(x)"\n1 9\n5 9\n\n'
    runs = read_runs(info_log("suite = 'moptipy', funcId = 'abz7'", "1:5|9", rows))
    assert runs[["problem", "maximize"]].values.tolist() == [["abz7", False]]


@pytest.mark.parametrize("best", [(10, 3), (10, 4), (30, 3), (30, 5)])
def test_an_index_of_another_run_is_an_error(best):
    with pytest.raises(NoisyIOHError, match="contradicts its index"):
        read_runs(json_log("evaluations raw_y\n1 1\n30 4\n40 2\n", best))


@pytest.mark.parametrize(("columns", "evals"), [("F2", 0), ("F2 F3", 3), ("y2", 3)])
def test_several_objectives_are_not_supported(columns, evals):
    with pytest.raises(NoisyIOHError, match="multi-objective logs are not supported") as error:
        read_runs(json_log(f"evaluations raw_y {columns}\n3 0.5 2 2\n", (3, 0.5), evals))
    assert "damaged" not in str(error.value)


def logged_by_ioh(problem, points, triggers):
    logger = ioh.logger.Analyzer(triggers, root=".", folder_name="ioh")
    problem.attach_logger(logger)
    bests = []
    for run in points:
        problem(run)
        bests.append(problem.state.current_best_internal.y)
        problem.reset()
    logger.close()
    return bests


@pytest.mark.parametrize("trigger", ["ON_IMPROVEMENT", "ALWAYS"])
def test_raw_values_that_run_against_the_direction(trigger):
    problem = ioh.get_problem(1104, 1, 2, ioh.ProblemClass.CEC2013)
    points = np.random.default_rng(0).uniform(-5, 5, (3, 60, 2))
    bests = logged_by_ioh(problem, points, [getattr(ioh.logger.trigger, trigger)])
    with pytest.warns(NoisyIOHWarning, match="lowest values are read as best"):
        runs, rows = read_runs("ioh"), read_trajectories("ioh")
        exported = noisy_ioh.export("ioh")
    assert runs.best_true.tolist() == bests
    assert rows.groupby("run").best_true.last().tolist() == pytest.approx(bests, abs=1e-9)
    (row,) = Report(exported).summary().itertuples()
    assert (row.target, row.reached_target) == (pytest.approx(min(bests)), 1)


def test_rows_from_before_penalties_cannot_tell():
    problem = pbo("OneMax", 12)
    problem.add_constraint(ioh.IntegerConstraint(lambda x: max(0.0, sum(x) - 6), -10.0))
    points = np.random.default_rng(0).integers(0, 2, (9, 40, 12))
    logged_by_ioh(problem, points, [ioh.logger.trigger.ON_IMPROVEMENT])
    with pytest.warns(NoisyIOHWarning, match="cannot tell"):
        assert read_runs("ioh").best_true.tolist() == [6] * 9
        with pytest.raises(NoisyIOHError, match="cannot tell"):
            Report("ioh")


def test_a_logger_that_skips_improvements_is_not_taken_for_a_reversal():
    trigger = ioh.logger.trigger.At({1, 10, 30})
    points = [np.tri(40, 12, dtype=int)[[0, 11, *[5] * 38]]] * 2
    logged_by_ioh(pbo("OneMax", 12), points, [trigger])
    assert read_runs("ioh")[["maximize", "best_true"]].values.tolist() == [[True, 6]] * 2


@pytest.mark.slow
def test_unreadable_files_block_a_folder_unless_skipped_and_are_then_listed():
    random_search("all")
    for number in range(5):
        json_log("evaluations raw_y\n1 1\n", (9, 4), folder=f"all/cut{number}")
    write("all/IOHprofiler_torn.json", "{")
    assert "--skip-unreadable" in cli("report", "all", fails=True)
    output = cli("report", "all", "--skip-unreadable")
    assert (output.count("Note:"), "first of 6 such notes" in output) == (1, True)
    page = Path("all-report/index.html").read_text()
    assert all(name in page for name in ("torn.json", *(f"cut{k}/" for k in range(5))))
    cli("export", "all", "--skip-unreadable")
    assert len(read_runs("all.zip")) == 3


def test_a_thousand_notes_become_one():
    folder, _ = random_search()
    for number in range(1000):
        shutil.copy(next(folder.rglob("*.dat")), folder / f"IOHprofiler_{number}.dat")
    with pytest.warns(NoisyIOHWarning, match="first of 1,000 such notes") as notes:
        read_runs(folder)
    assert len(notes) == 1


ORIGINAL = (
    '"function evaluation" "original f(x)" "best original f(x)" "transformed f(x) " '
    '"best transformed f(x)"'
)


@pytest.mark.parametrize("pairs", ["suite = 'PBO', funcId = 1", "funcId = 1"])
@pytest.mark.parametrize("header", [ORIGINAL, '"function evaluations" "y" "Best y" "z" "best z"'])
@pytest.mark.parametrize("repeats_the_count", [False, True])
def test_old_columns_are_read_by_place(pairs, header, repeats_the_count):
    runs = [[(1, 2, 2), (4, 1, 2), (10, 4, 4)], [(1, 1, 1), (7, 3, 3), (30, 4, 4)]]
    text = ""
    for rows in runs:
        text += f'{header} "rate"\n'
        text += "".join(f"{at} {y} {best} {y + 9} {best + 9} 0.5\n" for at, y, best in rows)
        text += f"{rows[-1][0]}\n" if repeats_the_count else ""
    folder = info_log(pairs, "1:10|4, 1:30|13", text)
    assert Report(folder).summary()[["best_true", "ert"]].values.tolist() == [[4, 20]]
    columns = set(noisy_ioh.read_trajectories(folder))
    assert columns & {"rate", *header.split('"')} == {"rate"}


def test_two_old_columns_are_read_by_place():
    rows = '"function evaluation" "fitness"\n1 2\n6 4\n'
    assert Report(info_log("suite = 'PBO', funcId = 1", "1:6|4", rows)).summary().ert.item() == 6


def test_whole_rows_count_where_an_old_index_states_a_fixed_value():
    rows = f"{ORIGINAL}\n1 2 2 2 2\n7 4 4 4 4\n"
    with pytest.warns(noisy_ioh.NoisyIOHWarning, match="says 100. Its rows are used"):
        runs = read_runs(info_log("suite = 'PBO', funcId = 1", "1:7|1.00000e+02", rows))
    assert runs[["evaluations", "best_true"]].values.tolist() == [[7, 4]]


def test_an_old_index_in_another_encoding_is_named():
    folder = info_log("suite = 'PBO', funcId = 1", "1:1|2", f"{ORIGINAL}\n1 2 2 2 2\n")
    (folder / "other.info").write_bytes("funcId = 1, DIM = 4, algId = 'Läufer'".encode("cp1252"))
    with pytest.raises(NoisyIOHError, match=r"other\.info"):
        read_runs(folder)
