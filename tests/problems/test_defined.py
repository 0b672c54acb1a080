"""Problems that a spec names."""

import json
from pathlib import Path

import ioh
import iohinspector
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyProblem, Objective, Unitation, get_problem, read_runs
from tests.helpers import ROOT, campaign, cli, own, runs_of, write, write_plugin

EXAMPLES = ROOT / "plugins/problems.py"


@pytest.mark.parametrize(
    ("spec", "values"),
    [
        ("jump(k=3)", [3, 4, 5, 6, 2, 1, 9]),
        ("cliff(d=2)", [0, 1, 2, 3, 4, 3.5, 4.5]),
        ("plateau(k=3)", [0, 1, 2, 3, 3, 3, 6]),
        ("hurdle(w=4)", [-2.5, -2.25, -1, -1.75, -1.5, -1.25, 0]),
        ("trap", [7, 1, 2, 3, 4, 5, 6]),
        ("two-max", [6, 5, 4, 3, 4, 5, 6]),
    ],
)
def test_built_in_values(spec, values):
    problem = get_problem(spec, n=6)
    assert isinstance(problem, ioh.problem.IntegerSingleObjective)
    assert problem([[0] * (6 - u) + [1] * u for u in range(7)]) == values
    assert problem(problem.optimum.x) == problem.optimum.y == max(values)
    assert (problem.state.evaluations, problem.meta_data.name) == (8, spec)


def test_ids_are_stable_and_no_ioh_problems():
    ids = [get_problem(f"jump(k={k})", n).meta_data.problem_id for k, n in ((2, 5), (2, 9), (3, 9))]
    assert ids == [41388, 41388, 64533]


def test_iohs_logger_sees_true_values_once():
    base = get_problem("jump(k=2)", 10)
    logger = ioh.logger.Analyzer(root="logs")
    base.attach_logger(logger)
    result = noisy_ioh.OnePlusOneEA(seed=1)(NoisyProblem(base, "bitwise(q=1)", seed=1))
    base.reset()
    logger.close()
    (run,) = read_runs("logs").itertuples()
    assert (run.problem, run.evaluations, run.best_true) == ("jump(k=2)", result.evaluations, 12)


def test_specs_mix_with_comma_lists_and_stay_apart_in_the_logs():
    output = cli(
        "run",
        "--problem",
        "OneMax,jump(k=2),2",
        "--problem",
        "jump(k=3)",
        "--n",
        6,
        "--instance",
        "1,2",
        "--runs",
        3,
    )
    assert "--instance does not apply to jump" in output
    counts = read_runs("logs/run").groupby("problem").size().to_dict()
    assert counts == {"LeadingOnes": 6, "OneMax": 6, "jump(k=2)": 3, "jump(k=3)": 3}
    manager = iohinspector.DataManager()
    manager.add_folder("logs/run")
    assert manager.overview["function_id"].n_unique() == 4


@pytest.mark.parametrize("engine", ["compiled", "python"])
@pytest.mark.slow
def test_a_plugin_problem_from_a_file_to_the_report(engine):
    write("study.toml", f"""
        plugin = {json.dumps(str(EXAMPLES))}
        problem = ["valley(depth=3)", "royal-road(size=2)"]
        n = 8
        noise = "one-bit(q=0.1)"
        engine = "{engine}"
        """)  # fmt: skip
    cli("run", "study.toml", "--runs", 4, "--jobs", 2)
    assert "Computed 4 runs, and found 8" in cli(
        "run", "logs/study/experiment.toml", "--runs", 6, "--jobs", 1
    )
    runs = read_runs("logs/study")
    pd.testing.assert_frame_equal(runs, runs_of(file="study.toml", runs=6, out="whole"))
    summary = noisy_ioh.Report("logs/study").summary()
    assert summary[["target", "target_kind", "successes"]].values.tolist() == [
        [4, "optimum", 6],
        [8, "optimum", 6],
    ]
    traced = noisy_ioh.trace("logs/study", problem="Royal_Road(size=2)", run=2, plugin=EXAMPLES)
    assert traced.result.iterations == runs.iterations[1]
    with pytest.raises(NoisyIOHError, match=r"the problem valley came from .* with --plugin"):
        noisy_ioh.trace("logs/study", problem="valley(depth=3)")


def test_objects_and_what_get_problem_returns_join_a_grid():
    named = {"dip": Unitation([0, 1, 2, 0, 4]), "zeros": Objective(sum, 0, maximize=False)}
    runs = runs_of(problem=[named, get_problem("trap", 4)], n=4, runs=3).drop_duplicates("problem")
    assert runs[["problem", "engine", "best_true"]].values.tolist() == [
        ["dip-object", "compiled", 4], ["trap", "compiled", 5], ["zeros-object", "python", 0],
    ]  # fmt: skip
    inverted = get_problem("trap", 4)
    inverted.invert()
    assert set(runs_of(problem=inverted, runs=3, out="inverted").best_true) == {-5}


@pytest.mark.parametrize("jit", ["", "numba.njit"])
@pytest.mark.parametrize(
    ("problem", "fault"),
    [
        ("Objective(JIT(lambda x: np.nan if x.all() else x.sum()))", "returned nan"),
        (
            "Objective(JIT(lambda x: x.sum() * 2), optimum=n + 0.5)",
            "stated optimum 9.5 is beaten by the value 1",
        ),
        ("Objective(JIT(lambda x: x[x.sum()] + x.sum()))", "IndexError"),
        ("Objective(JIT(lambda x: x))", "must return a fitness value"),
    ],
)
@pytest.mark.slow
def test_a_faulty_objective_is_named(problem, fault, jit):
    body = f"import numba\nfactory = lambda n: noisy_ioh.{problem.replace('JIT', jit)}"
    plugin = write_plugin(body, "register_problems")
    for command in (["run", "--problem", "mine", "--n", 9, "--jobs", 1], ["plugins", "--check"]):
        output = cli(*command, "--plugin", plugin, fails=True)
        assert "problem mine from" in output
        assert fault in output or command[0] == "plugins"


@pytest.mark.parametrize(
    ("problem", "fault"),
    [
        ("noisy_ioh.Unitation(range(n))", "needs n + 1 = 9 values, got 8"),
        (
            "noisy_ioh.Unitation([0] * n + [np.nan])",
            "the value for 8 ones must be finite, but is NaN",
        ),
        ("noisy_ioh.Objective(sum, optimum=np.nan)", "optimum must be a finite value"),
        ("sum", "expected Unitation or Objective"),
        ("noisy_ioh.Unitation(np.random.default_rng().random(n + 1))", "one fixed function"),
        ("noisy_ioh.Objective(lambda x: random.random())", "one fixed function"),
    ],
)
def test_a_faulty_problem_is_refused_before_the_first_run(problem, fault):
    plugin = write_plugin(f"factory = lambda n: {problem}", "register_problems")
    assert fault in cli("run", "--plugin", plugin, "--problem", "mine", "--n", 8, fails=True)
    assert not Path("logs").exists()
    with pytest.raises(NoisyIOHError, match="problem mine from"):
        noisy_ioh.check_plugin(plugin)


def test_bad_requests():
    with pytest.raises(NoisyIOHError, match="wrong length"):
        get_problem("trap", 4)([1, 0])
    with pytest.raises(NoisyIOHError, match="trap has instance 1 only"):
        get_problem("trap", 4, instance=2)
    for spec, fault in {
        "jump(k=9)": "from 1 to 8",
        "OneMx": "Did you mean 'OneMax'",
        "26": "1 to 25",
    }.items():
        assert fault in cli("run", "--problem", spec, fails=True)
    with pytest.raises(NoisyIOHError, match="ioh's OneMax"):
        noisy_ioh.load_plugin(write_plugin("factory = lambda n: 0", "register_problems", "one-max"))


def test_two_versions_of_a_problem_are_never_mixed():
    def study(top, out):
        body = f"factory = lambda n: noisy_ioh.Unitation([{top}] + [1] * (n - 1) + [5])"
        return campaign(
            plugin=write_plugin(body, "register_problems"),
            problem="mine",
            n=4,
            runs=2,
            seed=top,
            out=out,
        )

    study(0, "a"), study(2, "b")
    assert noisy_ioh.Report("a", "b").summary().runs.tolist() == [2, 2]
    with pytest.raises(NoisyIOHError, match=r"problem mine.*has changed"):
        study(2, "a")


def test_a_function_wrapped_with_ioh_keeps_a_name_that_is_now_built_in():
    own(lambda x: 7, "Two_Max", 4, optimum=7)
    output = cli("run", "--problem", "Two_Max,built-in:two-max", "--n", 4, "--runs", 1, "--jobs", 1)
    assert "write built-in:two-max" in output
    assert read_runs("logs/run").best_true.tolist() == [7, 4]
