"""Tracked values, from the run to each reader."""

import ioh
import iohinspector
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import Algorithm, NoisyIOHError, read_checkpoints, read_trajectories
from tests.helpers import ROOT, campaign, pbo, runs_of


def climb(run):
    """Evaluation t shows min(t - 1, 3) ones. `step` is set before it, and `late` after it."""
    for t in range(1, 7):
        run.track("step", t / 4)
        x = run.point(np.arange(run.n) < min(t - 1, 3))
        run.measure(x)
        if t >= 2:
            run.track("late", -t)
        run.goes_on(x)


CLIMB = Algorithm(climb, mutates=False, renews=False, tracks=("step", "late"))
ROWS = [[1, 0.25, np.nan], [2, 0.5, np.nan], [3, 0.75, -2], [4, 1, -3], [6, 1.5, -5]]


def climbed(**options):
    setting = {"problem": "OneMax", "n": 5, "runs": 1, "max_iterations": 5, "checkpoints": 2}
    return campaign(optimizer=CLIMB, **setting | options)


@pytest.mark.parametrize("exported", [False, True])
def test_rows_and_checkpoints_hold_the_last_value_given(exported):
    path = noisy_ioh.export(climbed()) if exported else climbed()
    columns = ["evaluations", "step", "late"]
    np.testing.assert_equal(read_trajectories(path)[columns].values, ROWS)
    np.testing.assert_equal(read_checkpoints(path)[columns].values, [ROWS[0], [6, 1.5, -6]])


def test_the_folder_grows_and_traces_beside_untracked_runs():
    climbed(), climbed(runs=2), campaign(n=5, runs=1, engine="python")
    rows = read_trajectories("logs")
    assert rows.step.notna().sum() == 10 < len(rows)
    assert noisy_ioh.trace("logs", optimizer=CLIMB, run=2).result.evaluations == 6


def test_iohinspector_reads_them_beside_a_target():
    manager = iohinspector.DataManager()
    manager.add_folder(str(climbed(target="n-1")))
    table = manager.load(monotonic=False, include_meta_data=True)
    np.testing.assert_equal(table["evaluations", "step", "late"].to_numpy(), ROWS)


def test_iohs_logger_watches_a_lone_optimizer_and_we_read_its_columns():
    optimizer, problem = noisy_ioh.Optimizer(CLIMB), pbo("OneMax", 5)
    logger = ioh.logger.Analyzer(root="foreign", store_positions=True)
    logger.watch(optimizer, "step")
    problem.attach_logger(logger)
    optimizer(problem), problem.reset(), logger.close()
    rows = read_trajectories("foreign")
    assert rows.step.tolist() == [row[1] for row in ROWS]
    assert "x0" not in rows


@pytest.mark.parametrize("tracks", ["lambda", ("a b",), ("raw_y",), ("x1",), ("a", "a"), (3,)])
def test_a_name_that_would_spoil_the_log_is_refused(tracks):
    with pytest.raises(NoisyIOHError, match="track"):
        Algorithm(climb, tracks=tracks)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_the_self_adjusting_ea_logs_the_sizes_that_it_paid_for(engine):
    runs = runs_of(
        plugin=ROOT / "plugins/self_adjusting.py", optimizer="self-adjusting(factor=2)", n=12,
        runs=5, engine=engine, stop="budget", max_evaluations=60, checkpoints=60,
    )  # fmt: skip
    for _, rows in read_checkpoints("logs").groupby("run_id"):
        sizes, spent = dict(zip(rows.evaluations, rows["lambda"], strict=True)), 1
        for _ in range(runs.iterations[rows.run_id.iloc[0]] - 1):
            size, spent = sizes[spent], spent + int(sizes[spent])
            assert sizes[spent] in (max(1, size / 2), 2 * size)
