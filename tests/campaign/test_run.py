import gc
import os
import sys
import weakref

import ioh
import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, read_runs
from tests.helpers import ROOT, campaign, cli, runs_of, shell, write, write_plugin


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_run_depends_on_seed_setting_and_number_alone(engine):
    setting = {"noise": "bitwise(q=0.5)", "engine": engine, "seed": 2**60 + 1}
    alone = runs_of(n=7, runs=6, **setting)
    crowded = setting | {"reevaluation": ["always", "never"], "instance": [2, 1]}
    among = runs_of(n=[9, 7], runs=11, jobs=2, out="among", **crowded)
    same = among.query("n == 7 and reevaluation == 'never' and instance == 1 and run <= 6")
    pd.testing.assert_frame_equal(same.reset_index(drop=True), alone)
    assert set(alone.seed) == {2**60 + 1}
    assert alone.iterations.nunique() > 3
    other = runs_of(n=7, runs=6, out="other", **(setting | {"seed": 2**60}))
    assert other.iterations.tolist() != alone.iterations.tolist()


def test_all_pbo_problems_by_id_at_any_instance():
    runs = runs_of(problem=list(range(1, 26)), n=9, instance=[1, 2, 51], runs=2, max_iterations=300)
    assert runs.groupby("problem").size().tolist() == [6] * 25
    assert set(runs.engine) == {"compiled"}
    assert set(runs.query("problem == 'MIS' and success").best_true) == {4}
    assert not runs.query("problem in ('LABS', 'NKLandscapes', 'ConcatenatedTrap')").success.any()


def test_auto_says_why_it_takes_the_python_engine():
    output = cli("run", "--plugin", ROOT / "plugins/block_mutation.py", "--mutation", "block",
                 "--n", 4, "--runs", 2, "--jobs", 1)  # fmt: skip
    assert "Python engine: the mutation block(length=3) is plain Python" in output


def test_the_summary_marks_censored_means():
    output = cli("run", "--n", 50, "--runs", 3, "--max-iterations", 7, "--jobs", 1)
    assert output.splitlines()[1].split()[-4:-1] == ["0/3", ">7.0", ">8.0"]


def test_a_users_own_problem_by_name_or_as_an_object():
    def wrap(weight):
        return ioh.wrap_problem(
            lambda x: weight * float(sum(x)), "own info", ioh.ProblemClass.INTEGER, 6,
            calculate_objective=lambda instance, n: ([0] * n, 0.0),
        )  # fmt: skip

    with pytest.warns(NoisyIOHWarning) as notes:
        noisy_ioh.run_experiment(problem=wrap(0.1), noise="one-bit(q=0.1)", runs=3, out="logs")
    assert "using one job" in str(notes[-1].message)
    runs = runs_of(problem="own info", n=[6, 7], noise="one-bit(q=0.1)", runs=3)
    assert runs[["best_true", "success", "maximize"]].values.tolist() == [[0, True, False]] * 6
    assert set(noisy_ioh.Report("logs").summary().target_kind) == {"optimum"}
    with pytest.raises(NoisyIOHError, match=r"own info.*has changed"):
        campaign(problem=wrap(0.2), noise="one-bit(q=0.1)")


def test_an_operator_object_starts_afresh_in_each_run():
    calls = 0

    def first_three(parent, rng):
        nonlocal calls
        calls += 1
        return parent.evaluate() if calls <= 3 else parent.stored

    runs = runs_of(reevaluation=first_three, n=30, runs=4, max_iterations=10)
    assert runs.evaluations.tolist() == [14] * 4


def test_two_objects_cannot_share_a_name():
    def shifted(by):
        return noisy_ioh.PosteriorNoise(lambda y, rng: y + by)

    with pytest.raises(NoisyIOHError, match="both be logged as"):
        campaign(noise=[shifted(1), shifted(2)])


@pytest.mark.slow
def test_plugins_of_an_unguarded_script_reach_spawned_workers():
    script = write("script.py", """
        import os, sys, noisy_ioh
        PARENT = os.getpid()
        def where(n):
            return noisy_ioh.PosteriorNoise(lambda y, rng: float(os.getpid() != PARENT))
        @noisy_ioh.hookimpl
        def register_noise_models(register):
            register("where", where)
        noisy_ioh.load_plugin(sys.modules[__name__])
        noisy_ioh.run_experiment(noise="where", n=4, runs=4, jobs=2, out=sys.argv[1])
        """)  # fmt: skip
    shell(sys.executable, script, "from-file")
    shell(sys.executable, "-c", script.read_text(), "from-prompt")
    assert read_runs("from-file").best_noisy.tolist() == [1] * 4
    assert read_runs("from-prompt").best_noisy.tolist() == [1] * 4


def random_search(problem):
    """As third parties write them: no end, global randomness, and a careless except."""
    while True:
        try:
            problem(np.random.randint(0, 2, (7, problem.meta_data.n_variables)))
        except Exception:
            continue


@pytest.mark.slow
def test_any_optimizer_joins_the_grid_and_is_repeatable():
    options = {"n": 5, "runs": 300, "noise": "gaussian", "max_evaluations": 20}
    runs = runs_of(optimizer=random_search, reevaluation=["never", "always"], **options)
    assert len(runs) == 300  # it has no use for the policies
    assert runs[["mutation", "reevaluation", "iterations", "final_true"]].isna().all(axis=None)
    assert (runs.evaluations == runs.first_hit.fillna(20)).all()
    assert runs.success.mean() == pytest.approx(1 - (31 / 32) ** 20, abs=0.12)
    pd.testing.assert_frame_equal(runs_of(optimizer=random_search, out="again", **options), runs)
    with pytest.raises(NoisyIOHError, match="must be 'evaluated'"):
        campaign(optimizer=random_search, stop="parent")


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_plugin_that_raises_is_named_and_finished_runs_are_kept(jobs):
    plugin = write_plugin("""
        def factory(n):
            return lambda x, rng: x if n == 4 else 1 // 0
        """)  # fmt: skip
    output = cli("run", "--plugin", plugin, "--noise", "mine", "--n", "4,5", "--runs", 8,
                 "--jobs", jobs, fails=True)  # fmt: skip
    assert "noise mine from" in output
    assert "ZeroDivisionError" in output
    assert "plugin.py, line 6" in output
    with pytest.warns(NoisyIOHWarning, match="partial"):
        kept = len(read_runs("logs/run"))
    assert kept == 8 if jobs == 1 else 0 < kept <= 8


@pytest.mark.parametrize(
    ("options", "starts_workers"),
    [
        ({}, False),
        pytest.param({"jobs": 2}, True, marks=pytest.mark.slow),
        pytest.param({"max_iterations": "inf"}, True, marks=pytest.mark.slow),
        ({"engine": "python"}, True),
    ],
    ids=str,
)
def test_only_a_tiny_compiled_grid_goes_without_workers(options, starts_workers):
    before = os.times().children_user
    campaign(**({"n": 8, "runs": 4, "jobs": None} | options))
    assert (os.times().children_user > before) == starts_workers


@pytest.mark.parametrize(
    ("flags", "note"),
    [
        (["--reevaluation", "always"], "--reevaluation does not apply to mine"),
        (["--mutation", "one-bit"], "--mutation does not apply to mine"),
        (["--max-iterations", 5], "max-iterations does not apply to mine"),
        (["--seed", 1, "--seed=2"], "--seed takes one value; of the 2 given, the last"),
    ],
)
def test_no_option_is_dropped_in_silence(flags, note):
    plugin = write_plugin("factory = lambda n: lambda p: p([0] * n)", "register_optimizers")
    always = ["run", "--plugin", plugin, "--optimizer", "mine", "--max-evaluations", 9, "--jobs", 1]
    always += ["--n", 4, "--runs", 1]
    assert note in cli(*always, *flags)
    assert note not in cli(*always, "--out", "without")


def test_a_plain_optimizers_problem_is_freed_with_its_run():
    alive = []

    def optimize(problem):
        alive.append(weakref.ref(problem))
        problem.reset()
        problem([0] * 4)

    class Plugin:
        @noisy_ioh.hookimpl
        def register_optimizers(self, register):
            register("mine", lambda n: optimize)

    gc.disable()
    try:
        campaign(plugin=Plugin(), optimizer="mine", n=4, runs=3)
        assert [problem() for problem in alive] == [None] * 3
    finally:
        gc.enable()
