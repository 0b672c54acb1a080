from pathlib import Path

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError
from tests.helpers import ROOT, campaign, cli, runs_of, snapshot


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_trace_continues_the_logged_run(engine):
    options = {"n": 10, "runs": 5, "noise": "bitwise(q=1)", "engine": engine}
    short = runs_of(max_iterations=30, **options)
    long = runs_of(max_iterations="inf", out="long", **options)
    assert noisy_ioh.trace("logs", run=3).result.best_true == short.best_true[2]
    assert not short.success.all()
    for run, iterations in enumerate(long.iterations, 1):
        traced = noisy_ioh.trace("logs", run=run, max_iterations="inf")
        assert traced.result.iterations == iterations
        assert traced.changes.iloc[-1].tolist() == [iterations, 10, 10, "S="]
    assert noisy_ioh.trace("long").result.iterations == long.iterations.max()
    (axes,) = traced.figure().axes
    assert axes.lines[0].get_ydata()[:-1].tolist() == traced.changes.stored.tolist()


def test_the_command_asks_for_what_it_needs_and_leaves_the_logs_alone():
    before = snapshot(campaign(n=[6, 7], runs=2, noise=["none", "one-bit(q=0.5)"]))
    assert "--n (6, 7) and --noise (none, one-bit(q=0.5))" in cli("trace", "logs", fails=True)
    choice = ["trace", "logs", "--n", 6, "--noise", "One_Bit(q=.5)"]
    assert "no run 3" in cli(*choice, "--run", 3, fails=True)
    assert "zeros in the active prefix" in cli(*choice, "--run", 2)
    assert len(list(Path("logs-report").glob("trace-*.png"))) == 1
    assert snapshot("logs") == before


def test_settings_are_picked_as_for_remove_but_an_exact_name_comes_first():
    optimizers = ["one-plus-one", "one-plus-one(start=0)"]
    noises = ["none", "gaussian(sigma=0.1)", "bitwise(q=0.1)", "bitwise(q=0.2)"]
    campaign(n=4, runs=1, optimizer=optimizers, noise=noises, engine="python")
    title = noisy_ioh.trace("logs", optimizer="one-plus-one", noise="none").title
    assert title.startswith("Run 1 of one-plus-one | ")
    title = noisy_ioh.trace("logs", optimizer=optimizers[1], noise="gaussian").title
    assert "(start=0)" in title
    assert "gaussian(sigma=0.1)" in title
    with pytest.raises(NoisyIOHError, match=r"2 settings match; choose with --noise \(bitwise"):
        noisy_ioh.trace("logs", optimizer=optimizers[1], noise="bitwise")
    with pytest.raises(NoisyIOHError, match="no setting has the noise gausian; there is none, "):
        noisy_ioh.trace("logs", noise="gausian")


def test_code_that_a_folder_names_is_not_run_unasked():
    plugin = ROOT / "plugins/two_bit_noise.py"
    campaign(n=6, runs=1, noise="two-bit", plugin=plugin)
    with pytest.raises(NoisyIOHError, match="pass it with --plugin"):
        noisy_ioh.trace("logs")
    assert noisy_ioh.trace("logs", plugin=plugin).result.success


def test_a_replay_that_differs_from_the_log_is_refused():
    (index,) = campaign(n=6, runs=1).rglob("*.json")
    index.write_text(index.read_text().replace('"final_true": 6', '"final_true": 5'))
    with pytest.raises(NoisyIOHError, match="differs from its log"):
        noisy_ioh.trace("logs")
