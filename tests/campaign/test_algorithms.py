"""Populations and EDAs in a grid, and on their own."""

from pathlib import Path

import ioh
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, NoisyProblem, Optimizer, read_runs
from tests.helpers import ROOT, campaign, cli, own, pbo, runs_of, write_plugin

ALGORITHMS = [
    "mu-plus-lambda(mu=2, lambda=3)",
    "mu-comma-lambda(mu=2, lambda=6)",
    "cga(k=12)",
    "umda(mu=3, lambda=9)",
]


def test_an_axis_that_an_algorithm_lacks_gives_one_setting_and_a_note():
    policies = ["never", "always", "resample(k=2)", "resample(k=2, parent=renewed)"]
    with pytest.warns(NoisyIOHWarning) as notes:
        noisy_ioh.run_experiment(
            optimizer=ALGORITHMS[:3], reevaluation=policies, mutation=["standard", "one-bit"], n=5,
            runs=1, jobs=1, out="logs",
        )  # fmt: skip
    text = "\n".join(str(note.message) for note in notes)
    assert "--reevaluation does not apply to mu-comma-lambda" in text
    assert "--mutation does not apply to cga" in text
    assert "runs resample(k=2, by=mean, parent=renewed) as resample(k=2, by=mean)" in text
    assert read_runs("logs").groupby("optimizer").size().tolist() == [2, 4, 8]
    assert "Computed 0 runs" in cli("run", "logs/experiment.toml")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["mu-comma-lambda(mu=3, lambda=2)"], "mu=3 survivors cannot be chosen from lambda=2"),
        (["umda(mu=3, lambda=2)"], "mu=3 survivors"),
        (["mu-plus-lambda(lambda=0)"], "lambda must be a whole number from 1"),
        (["mu-plus-lambda(lambda=1e9)"], "to 1,000,000"),
        (["umda(mu=2, lambda=1e6)", "--n", 1000], "past the limit of 100,000,000 bits"),
        (["cga(k=0)"], "k must be at least 1"),
        (["cga(k=4)", "--n", 1], "n of at least 2"),
        (["cga(k=4)", "--max-iterations", 0], "max-iterations must be from 1"),
        (
            ["mu-plus-lambda(mu=9, lambda=1)", "--max-evaluations", 8],
            "max-evaluations must be from 9",
        ),
        (
            ["one-plus-one", "--stop", "budget", "--max-iterations", "inf"],
            "--stop budget needs a budget",
        ),
    ],
)
def test_refusals_come_before_the_first_run(flags, cause):
    assert cause in cli("run", "--optimizer", *flags, fails=True)
    assert not Path("logs").exists()


@pytest.mark.parametrize(
    ("policy", "budget"), [("never", 2501), ("always", 5001), ("resample(k=3)", 7503)]
)
def test_by_default_each_gets_the_evaluations_of_the_one_plus_one_ea(policy, budget):
    optimizers = ["one-plus-one", "mu-plus-lambda(lambda=7)"]
    runs = runs_of(optimizer=optimizers, reevaluation=policy, problem="LABS", n=5, runs=1)
    assert runs.max_evaluations[0] == runs.evaluations[1] == budget


def test_a_budget_in_generations_for_several_algorithms_gets_a_note():
    flags = ["run", "--optimizer", "one-plus-one", "--optimizer", "cga(k=4)", "--n", 4, "--runs", 1]
    assert "max-evaluations gives all the same budget" in cli(*flags, "--max-iterations", 9)
    assert "same budget" not in cli(*flags, "--out", "default")


@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_each_is_logged_and_traced(engine):
    runs = runs_of(
        optimizer=ALGORITHMS,
        problem="OneMax",
        n=10,
        noise="one-bit(q=0.2)",
        runs=3,
        engine=engine,
        seed=4,
    )
    assert runs.success.all()
    assert runs.final_stored.isna().tolist() == runs.mutation.isna().tolist()
    for run in runs.itertuples():
        traced = noisy_ioh.trace("logs", optimizer=run.optimizer, seed=4, run=run.run)
        assert (traced.result.iterations, traced.changes.true.iloc[-1]) == (
            run.iterations,
            run.final_true,
        )
    assert "choose with --optimizer (" in cli("trace", "logs", fails=True)
    assert "no setting has the seed 5; there is 4" in cli("trace", "logs", "--seed", 5, fails=True)
    assert "met its stop rule" in cli("trace", "logs", "--optimizer", "cga(k=12)")


def test_a_plain_policy_acts_on_each_parent():
    seen = []

    def policy(parent, rng):
        seen.append((parent.iteration, parent.age))
        return parent.stored + 100  # so that no offspring survives

    Optimizer("mu-plus-lambda(mu=2, lambda=1)", reevaluation=policy, max_iterations=2, seed=0)(
        pbo("LABS")
    )
    assert seen == [(1, 0), (1, 0), (2, 1), (2, 1)]


@pytest.mark.parametrize("spec", ALGORITHMS)
def test_each_runs_from_python_with_iohs_logger(spec):
    problem = NoisyProblem(pbo("OneMax", 12, 3), "one-bit(q=0.1)", seed=1)
    optimizer = Optimizer(spec, seed=2)
    logger = ioh.logger.Analyzer(root="logs", algorithm_name=repr(optimizer))
    problem.attach_logger(logger)
    result = optimizer(problem)
    problem.reset()
    logger.close()
    (run,) = read_runs("logs").itertuples()
    assert (run.algorithm, run.evaluations, run.best_true) == (spec, result.evaluations, 12)
    assert result.success
    assert result.final_true > 6


def test_rounded_frequencies_are_never_valued_at_the_cost_of_a_users_log():
    problem = own(sum, "uncopyable", 6, optimum=6)
    result = Optimizer("cga(k=5)", seed=0)(problem)
    assert (result.final_true, result.evaluations) == (None, problem.state.evaluations)
    with pytest.raises(NoisyIOHError, match="run it through run_experiment"):
        Optimizer("cga(k=5)", stop="budget")(problem)
    with pytest.warns(NoisyIOHWarning, match="mutation does not apply"):
        Optimizer("cga(k=5)", "one-bit")(problem)
    assert (
        runs_of(problem=problem, optimizer="cga(k=30)", stop="budget", runs=3).final_true.min() >= 4
    )


@pytest.mark.slow
def test_a_plugin_algorithm_gets_what_the_built_in_ones_have():
    plugin = ROOT / "plugins/one_plus_lambda_lambda.py"
    options = {
        "optimizer": "one-plus-lambda-lambda",
        "problem": "OneMax",
        "n": 16,
        "plugin": plugin,
    }
    runs = runs_of(reevaluation="always", noise="one-bit(q=0.1)", runs=4, jobs=2, **options)
    assert set(runs.engine) == {"compiled"}
    assert (runs.evaluations == 1 + 9 * runs.iterations).all()
    assert (runs.final_stored == 16).all()
    assert noisy_ioh.trace("logs", plugin=plugin).result.iterations == runs.iterations.max()


def test_a_plugin_keeps_a_name_that_is_now_built_in():
    plugin = write_plugin("factory = lambda n: lambda p: p([0] * n)", "register_optimizers", "cga")
    flags = ["--plugin", plugin, "--optimizer", "cga", "--optimizer", "built-in:cga(k=4)"]
    assert "for the built-in one, write built-in:cga" in cli(
        "run", *flags, "--n", 4, "--runs", 1, "--jobs", 1
    )
    runs = read_runs("logs/run").set_index("optimizer")
    assert runs.iterations.isna().to_dict() == {"built-in:cga(k=4)": False, "cga": True}
    assert "built-in:cga(k)  [compiled" in cli("plugins", "--plugin", plugin)


def test_auto_follows_the_engine_of_the_folder():
    options = {"problem": "IsingRing", "n": 6, "runs": 2}
    campaign(engine="python", **options)
    with pytest.warns(NoisyIOHWarning, match="the folder's runs of this setting were made with it"):
        noisy_ioh.run_experiment(out="logs", jobs=1, **options | {"n": [6, 7], "runs": 3})
    assert read_runs("logs").engine.tolist() == ["python"] * 3 + ["compiled"] * 3
