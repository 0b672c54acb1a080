"""Noises and mutations that take `arguments`."""

from functools import partial

import numba
import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyProblem, Operator, PosteriorNoise, get_problem
from noisy_ioh.engines.compiled.general import adapters
from tests.helpers import ROOT, campaign, cli, runs_of, write, write_plugin

ENGINES = ["compiled", "python"]
PARTIAL = ROOT / "plugins/partial_evaluation.py"
# The shipped plugins as release 0.3.0 had them, with closures in place of arguments.
CLOSURES = """
import numba
import noisy_ioh

def partial(n: int, c: float = 0.5):
    @numba.njit
    def noise(x, y, rng):
        for bit in x:
            y -= bit and rng.random() >= c
        return y
    return noisy_ioh.PosteriorNoise(noise, sees_point=True)

def stretch(n: int, length: int = 3):
    @numba.njit
    def mutate(x, rng):
        start = int(rng.random() * n)
        y = x.copy()
        for i in range(start, min(n, start + 1 + int(rng.random() * length))):
            y[i] ^= 1
        return y
    return mutate

def royal_road(n: int, size: int = 4):
    @numba.njit
    def full_blocks(x):
        count = 0
        for start in range(0, n - size + 1, size):
            count += x[start : start + size].all()
        return count
    return noisy_ioh.Objective(full_blocks, optimum=n // size)

@noisy_ioh.hookimpl
def register_noise_models(register):
    register("partial", partial)

@noisy_ioh.hookimpl
def register_mutations(register):
    register("stretch", stretch)

@noisy_ioh.hookimpl
def register_problems(register):
    register("royal-road", royal_road)
"""


@numba.njit
def shifted(y, rng, shifts, place):
    return y + shifts[place]


@numba.njit
def with_ones(x, rng, places):
    y = x.copy()
    y[places] = 1
    return y


@numba.njit
def counting(y, rng, calls):
    calls[0] += 1
    return y


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_the_shipped_plugins_make_the_runs_that_closures_made(engine):
    names = "partial_evaluation.py", "compiled_mutation.py", "problems.py"
    options = {"problem": "royal-road(size=2)", "n": 9, "mutation": "stretch(length=2)", "runs": 8}
    options |= {"noise": "partial(c=[0.9, 0.97])", "max_iterations": 300, "engine": engine}
    new = runs_of(plugin=[ROOT / "plugins" / name for name in names], **options)
    old = runs_of(plugin=write("closures.py", CLOSURES), out="old", **options)
    columns = ["iterations", "evaluations", "best_true", "best_noisy", "final_stored"]
    assert new.iterations.nunique() > 4
    pd.testing.assert_frame_equal(new[columns], old[columns])


@pytest.mark.parametrize("engine", ENGINES)
def test_each_operator_of_a_setting_gets_its_own_arguments(engine):
    options = {"problem": "OneMax", "n": 30, "runs": 3, "engine": engine, "stop": "parent"}
    mutation = Operator(with_ones, (np.arange(30),))
    noise = {f"s{i}": PosteriorNoise(shifted, arguments=(np.array([0.5, 7]), i)) for i in (0, 1)}
    runs = runs_of(mutation=mutation, noise=noise, **options)
    assert set(runs.engine) == {engine}
    assert set(runs.iterations) == {1}
    stored = set(zip(runs.noise, runs.final_stored, strict=True))
    assert stored == {("s0-object", 30.5), ("s1-object", 37)}
    prior = runs_of(noise=mutation, max_iterations=1, out="prior", **options)
    assert set(prior.final_stored) == {30}
    assert prior.best_true.max() < 30


@pytest.mark.parametrize("form", [lambda it: it, lambda it: it.py_func], ids=["njit", "plain"])
def test_they_work_outside_an_experiment(form):
    prior = Operator(form(with_ones), (np.array([0, 2]),))
    posterior = PosteriorNoise(form(shifted), arguments=(np.array([0.5, 7]), 1))
    assert NoisyProblem(get_problem("OneMax", n=9), prior)([0] * 9) == 2
    assert NoisyProblem(get_problem("OneMax", n=9), posterior)([0] * 9) == 7
    ea = noisy_ioh.OnePlusOneEA(mutation=Operator(form(with_ones), (np.arange(30),)), seed=0)
    assert ea(get_problem("OneMax", n=30)).iterations == 1
    noisy_ioh.check_operator("mutation", prior, 9)
    noisy_ioh.check_operator("noise", posterior, 9)
    with pytest.raises(NoisyIOHError, match="IndexError"):
        noisy_ioh.check_operator("mutation", prior, 2)


@pytest.mark.slow
def test_a_sweep_compiles_once_and_runs_on_workers_and_traces():
    options = {"plugin": PARTIAL, "problem": "OneMax", "n": [6, 8], "runs": 4}
    options["noise"] = "partial(c=[0.8, 0.85, 0.9, 0.95, 1])"
    before = adapters._value_operator.cache_info().misses
    alone = noisy_ioh.read_runs(noisy_ioh.run_experiment(out="alone", jobs=1, **options))
    assert adapters._value_operator.cache_info().misses <= before + 1
    pd.testing.assert_frame_equal(alone, runs_of(jobs=2, **options))
    noisy_ioh.trace("logs", plugin=PARTIAL, noise="partial(c=0.8)", n=8, run=2)  # or it raises


@pytest.mark.slow
def test_a_sweep_of_closures_gets_one_note():
    command = "run", "--plugin", write("closures.py", CLOSURES), "--n=6", "--runs=1", "--jobs=1"
    assert "compiled again" not in cli(*command, "--dry-run", "--noise=partial(c=[0.7,0.8,0.9])")
    sweeps = "--noise=partial(c=[0.6,0.7,0.8,0.9,1])", "--mutation=stretch(length=[1,2,3,4])"
    output = cli(*command, *sweeps, "--max-iterations=5")
    assert output.count("compiled again") == output.count("`arguments`") == 1


@pytest.mark.parametrize(
    ("kind", "form"),
    [
        ("mutation", partial(Operator, with_ones.py_func)),
        ("noise", partial(PosteriorNoise, counting.py_func)),
    ],
)
def test_objects_with_other_arguments_are_other_code(kind, form):
    def given(*places):
        return {kind: [form(arguments=(np.array([it]),)) for it in places]}

    options = {"problem": "OneMax", "n": 4, "runs": 1, "max_iterations": 3}
    with pytest.raises(NoisyIOHError, match="would both be logged as"):
        campaign(**given(0, 1), **options)
    campaign(**given(0), **options)
    campaign(**given(0), **options | {"runs": 2})
    with pytest.raises(NoisyIOHError, match=r"source.* has changed"):
        campaign(**given(1), **options)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("returned", "fault"),
    [
        ("PosteriorNoise(counting, arguments=0.5)", "must be a tuple, as in (value,)"),
        ("Operator(with_ones, [1])", "must be a tuple, as in (value,), but is a list"),
        ("Operator(3)", "Operator takes a function, not 3"),
        ("PosteriorNoise(counting, (0.5,))", "write PosteriorNoise(f, arguments=...)"),
        ("Operator(with_ones, ((1, [2]),))", "or tuples of these, but one is a list"),
        ("PosteriorNoise(counting, arguments=(np.zeros(1),))", "readonly array"),
        ("Operator(with_ones)", "missing a required argument: 'places'"),
        ("Operator(with_ones, (1, 2))", "too many positional arguments"),
    ],
)
def test_bad_arguments_are_refused(returned, fault, engine):
    plugin = write_plugin(f"""
        from {__name__} import counting, with_ones
        def factory(n):
            return noisy_ioh.{returned}
        """)
    output = cli("run", "--plugin", plugin, "--noise=mine", "--n=4", "--engine", engine, fails=True)
    assert fault in output


@pytest.mark.parametrize("kind", ["reevaluation", "optimizer"])
def test_an_operator_is_no_other_kind_of_part(kind):
    with pytest.raises(NoisyIOHError, match="got Operator"):
        campaign(n=4, **{kind: Operator(with_ones, (0,))})
