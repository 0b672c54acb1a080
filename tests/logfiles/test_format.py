import json
import shutil
import tempfile
from pathlib import Path

import ioh
import iohinspector
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import noisy_ioh
from noisy_ioh.algorithms.one_plus_one import ONE_PLUS_ONE
from noisy_ioh.core.result import Record, Result
from noisy_ioh.engines.python.run import perform
from noisy_ioh.engines.run_setup import RunSetup
from noisy_ioh.logfiles.format import (
    FORMAT_KEY,
    UPLOAD_TRAPS,
    attribute_pairs,
    empty_index,
    record_texts,
    safe_name,
)
from noisy_ioh.logfiles.stored import Files
from noisy_ioh.operators.forms import ALWAYS
from noisy_ioh.rules import Rules
from noisy_ioh.wrappers.noisy_problem import evaluation_of, landscape_of
from tests.helpers import campaign, cli, pbo, write, write_plugin

ATTRIBUTES = {
    FORMAT_KEY: "1",
    "stop": "parent",
    "seed": str(2**63 - 1),
    "max_iterations": "1",
    "max_evaluations": "1",
}


def log(folder, scenario, described, records, instance=1):
    files = Files(Path(folder), scenario)
    for number, record in enumerate(records, 1):
        files.append(empty_index(scenario, *described), [record_texts(record, instance, number)])
    return files


@pytest.mark.parametrize(("name", "instance"), [("LeadingOnes", 1), ("OneMax", 60)])
def test_we_write_what_iohs_analyzer_writes_for_the_same_events(name, instance, tmp_path):
    problem = noisy_ioh.NoisyProblem(pbo(name, 10, instance), "bitwise(q=0.5)", seed=0)
    logger = ioh.logger.Analyzer(root="ioh", algorithm_name="EA", algorithm_info="noisy_ioh")
    logger.add_experiment_attribute("noise", "some")
    logger.add_run_attribute("run", 0)
    problem.attach_logger(logger)
    records, rng = [], np.random.default_rng(0)
    for number, budget in enumerate([0, 3, 20, 5000, 5000], 1):
        mutation = noisy_ioh.FlipCounts.binomial(10, 0.1)
        parts = RunSetup(
            landscape_of(problem), ONE_PLUS_ONE, None, mutation, ALWAYS, Rules("confirmed", budget)
        )
        records.append(perform(parts, evaluation_of(problem), rng))
        logger.set_run_attribute("run", number)
        problem.reset()
    logger.close()
    described = problem.meta_data.problem_id, True, {"noise": "some"}, ["run"]
    ours = log("ours", ("EA", name, 10), described, records, instance)

    assert ours.data.read_text() == next(Path("ioh").rglob("*.dat")).read_text()
    index, real = (json.loads(p.read_text()) for p in (ours.index, *Path("ioh").rglob("*.json")))
    (scenario,), (real_scenario,) = index.pop("scenarios"), real.pop("scenarios")
    assert index | {"version": None} == real | {"version": None}
    assert scenario.keys() == real_scenario.keys()
    for run, real_run in zip(scenario["runs"], real_scenario["runs"], strict=True):
        assert {key: run[key] for key in real_run} == real_run


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_iohinspector_loads_our_logs(engine):
    folder = campaign(n=[6, 10], instance=[1, 2], noise="bitwise(q=1)", engine=engine, runs=9,
                      reevaluation=["never", "always"], max_iterations=200)  # fmt: skip
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    runs = noisy_ioh.read_runs(folder)
    ours = sorted(runs[["algorithm", "n", "instance", "evaluations", "best_true"]].values.tolist())
    keys = ["algorithm_name", "dimension", "instance"]
    assert len(ours) == 72
    assert 0 < runs.success.sum() < 72
    assert sorted(map(list, manager.overview.select(*keys, "evals", "best_y").rows())) == ours
    rows = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    ends = rows.groupby(["data_id", *keys])[["evaluations", "raw_y"]].max().reset_index()
    assert sorted(ends.drop(columns="data_id").values.tolist()) == ours


def inspected_noises(folder):
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    assert len(manager.load(monotonic=False, include_meta_data=True))
    return set(manager.overview["noise"])


def two_noises(name, parameter=""):
    body = f"def factory(n{parameter}): return noisy_ioh.FlipCounts({{0: 0.5, 1: 0.5}})"
    plugin = write_plugin(body, name=name)
    return {"plugin": plugin, "noise": [name, "none"], "n": 6, "engine": "python", "runs": 2}


@pytest.mark.parametrize(
    ("name", "parameter", "label"),
    [
        ("round", "", "round"),
        ("round", ", number=1", "round(number=1)"),
        ("np", "", "np"),
        ("not-1", "", "not-1"),
        ("1+1", "", "1+1"),
    ],
)
def test_iohinspector_evaluates_no_spec(name, parameter, label):
    options = two_noises(name, parameter)
    campaign(**options, max_iterations=2)
    campaign(**options | {"runs": 3}, max_iterations=50, extend=True)
    assert inspected_noises("logs") == {f"text: {label}", "none"}
    assert set(noisy_ioh.read_runs("logs").noise) == {label, "none"}


def test_each_name_that_iohinspector_knows_is_marked():
    names = [name for name in vars(iohinspector.data) if name.isalnum() and name.islower()]
    assert "np" in names
    for name in names:
        assert attribute_pairs({FORMAT_KEY: "1", "noise": name})[1] == {"noise": f"text: {name}"}
    assert attribute_pairs({"noise": "0.5"}) == [{"noise": "0.5"}]  # a foreign log's number


def test_a_bare_spec_of_an_older_release_grows_merges_and_exports():
    options = two_noises("round")
    for index in campaign(**options, out="old").rglob("*.json"):
        index.write_text(index.read_text().replace("text: round", "round"))
    campaign(**options | {"runs": 3}, out="old")
    shutil.unpack_archive(noisy_ioh.export("old"), "unpacked")
    assert inspected_noises("unpacked") == {"text: round", "none"}
    new = campaign(**options | {"runs": 4}, out="new")
    with pytest.warns(noisy_ioh.NoisyIOHWarning, match="6 runs were met twice"):
        assert len(noisy_ioh.read_runs(["old", new])) == 8
    cli("merge", "old", new, "--out", "both")
    pd.testing.assert_frame_equal(noisy_ioh.read_runs("both"), noisy_ioh.read_runs(new))


# Of any size, but no two within rounding of each other, as the reader would merge those.
LEVELS = [-np.inf, -1e300, -1 / 3, 0, 5e-324, 1e-11, 0.1, np.pi, 2**53 - 1, 2**53, 1e19, np.inf]
LEVELS = [float(level) for level in LEVELS]


@st.composite
def records(draw):
    values = sorted(draw(st.sets(st.sampled_from(LEVELS), min_size=1, max_size=4)))
    later = draw(st.sets(st.integers(2, 10**18), min_size=len(values), max_size=len(values)))
    *at, end = 1, *sorted(later)
    result = Result(
        success=draw(st.booleans()),
        evaluations=draw(st.sampled_from([at[-1], end])),
        first_hit=None,
        best_true=values[-1],
        best_noisy=draw(st.sampled_from(LEVELS) | st.floats(-1e6, -2e3)),
        best_x=np.array([0, 1], np.uint8),
        iterations=draw(st.none() | st.integers(0, 10**18)),
    )
    return Record(result, at, values, values[0])


@given(st.text(), st.text(), st.lists(records(), min_size=1, max_size=3))
def test_any_name_and_number_survives_the_round_trip(algorithm, problem, written):
    with tempfile.TemporaryDirectory() as folder:
        log(folder, (algorithm, problem, 2), (1, True, ATTRIBUTES), written)
        runs, rows = noisy_ioh.read_runs(folder), noisy_ioh.read_trajectories(folder)
    for row, record in zip(runs.itertuples(), written, strict=True):
        assert (row.algorithm, row.problem, row.seed) == (algorithm, problem, 2**63 - 1)
        for name in ("success", "evaluations", "iterations", "best_true", "best_noisy"):
            value = getattr(row, name)
            assert (None if value is pd.NA else value) == getattr(record.result, name)
        own = rows[rows.run_id == row.Index].head(len(record.improved_at))
        assert own.evaluations.tolist() == record.improved_at
        assert own.raw_y.tolist() == record.improved_to


@given(st.lists(st.sampled_from(["info", "csv", "txt", "json", ".zip", "/", "..", "j", "t"])))
def test_file_names_hold_no_trap(pieces):
    name = safe_name("".join(pieces))
    assert not UPLOAD_TRAPS.search(name)
    assert name.replace("-", "").isalnum()


def test_counts_past_two_to_the_31_stay_right():
    n = 2**16
    (run,) = noisy_ioh.read_runs(campaign(n=n, noise="bitwise(q=1/n)", runs=1)).itertuples()
    assert run.success
    assert run.iterations == pytest.approx(noisy_ioh.theory.noise_free_iterations(n), rel=0.04)
    assert run.evaluations == run.iterations + 1 > 2**31
    assert run.time_equal + run.time_greater + run.time_less == run.iterations
    assert noisy_ioh.read_trajectories("logs").evaluations.iloc[-1] == run.evaluations


def test_a_folder_of_format_1_opens_whole_and_grows():
    """The fixture was written by the first release. Never regenerate it."""
    folder = shutil.copytree(Path(__file__).with_name("format1"), "logs")
    before = noisy_ioh.read_runs(folder)
    expected = pd.read_csv(Path(__file__).with_name("format1.csv"), dtype=before.dtypes.to_dict())
    pd.testing.assert_frame_equal(before[expected.columns], expected)
    noisy_ioh.run_experiment("logs/experiment.toml", runs=3, jobs=1)
    after = noisy_ioh.read_runs(folder)
    assert len(after) == len(before) * 3 // 2
    pd.testing.assert_frame_equal(after.query("run < 3").reset_index(drop=True), before)


def test_a_later_format_is_refused_by_name():
    plan = campaign(n=4, runs=1) / "experiment.toml"
    write(plan, plan.read_text().replace("format = 1", "format = 2"))
    for call in (lambda: noisy_ioh.read_runs("logs"), lambda: campaign(n=4)):
        with pytest.raises(noisy_ioh.NoisyIOHError, match="has format 2"):
            call()
