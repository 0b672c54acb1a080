"""Problems that are not one fixed function."""

import itertools
import random
import re
import warnings
from pathlib import Path
from types import SimpleNamespace

import ioh
import numba
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, NoisyProblem, Objective, OnePlusOneEA
from noisy_ioh.campaign.planning import problems
from noisy_ioh.logfiles.reader import read_logs
from tests.helpers import own, write_plugin

N = 24
HIDDEN = np.arange(N) % 3 == 0
KINDS = {
    "always": lambda x, rng: x.sum() + rng.integers(2),
    "now and then": lambda x, rng: x.sum() + (rng.random() < 0.005),
    "sparse": lambda x, rng: x.sum() + rng.random() if 2 <= x.sum() <= 3 else -x.sum(),
    "dense": lambda x, rng: x.sum() - rng.integers(2) * (x.sum() == N - 2),
    "at the top of a climb": lambda x, rng: (
        (x == HIDDEN).sum() - all(x == HIDDEN) * rng.integers(2)
    ),
    "from the global generator": lambda x, rng: x.sum() + (random.random() < 0.1),
}


def lucky(kind, optimum=N):
    rng = np.random.default_rng(0)
    return own(lambda x: KINDS[kind](x, rng), "lucky", N, optimum)


def notes_of(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NoisyIOHWarning)
        result = call(*arguments, **options)
    return result, "\n".join(str(it.message) for it in caught)


def study(**options):
    options = {"runs": 3, "max_evaluations": 400, "jobs": 1, "out": "logs"} | options
    return notes_of(noisy_ioh.run_experiment, **options)


def read(*folders):
    logs, _ = notes_of(read_logs, list(map(Path, folders)))
    return [run for it in logs.scenarios for run in it.runs], "\n".join(logs.notes.lines())


@pytest.mark.parametrize("kind", KINDS)
def test_a_random_problem_gets_a_note_and_no_success(kind):
    folder, notes = study(problem=lucky(kind))
    assert notes.count("lucky at n=24 is itself random") == 1
    for source in (folder, notes_of(noisy_ioh.export, folder)[0]):
        runs, notes = read(source)
        assert "lucky at n=24 is itself random" in notes
        assert [run.attributes["success"] for run in runs] == [0] * 3
        if kind != "at the top of a climb":  # one string may show its randomness only in a run
            assert [run.evaluations for run in runs] == [400] * 3
        assert not any({"first_hit", "optimum"} & run.attributes.keys() for run in runs)


def test_a_random_problem_needs_a_budget():
    with pytest.raises(NoisyIOHError, match="would never end"):
        study(problem=lucky("always"), max_evaluations="inf")


def test_max_influence_is_random():
    folder, notes = study(problem=2200, runs=1, max_evaluations=3)
    assert "MaxInfluence2200 at n=4039 is itself random" in notes
    assert "is itself random" in read(folder)[1]
    assert "is itself random" in notes_of(NoisyProblem, noisy_ioh.get_problem(2200))[1]


def test_what_only_a_run_shows_voids_the_successes_of_its_folder(monkeypatch):
    monkeypatch.setattr(problems.Sample, "is_repeated_by", lambda *_, **__: True)
    folder, notes = study(problem=lucky("now and then"), runs=20, max_evaluations=2000)
    assert notes.count("is itself random") == 1
    assert '"success": 1' in next(folder.rglob("*.json")).read_text()
    steady, _ = study(problem=own(sum, "lucky", N, N), max_evaluations=2000, seed=1, out="steady")
    runs, notes = read(folder, steady)
    assert "is itself random" in notes
    assert [run.attributes["success"] for run in runs] == [0] * 20 + [1] * 3


def test_a_random_problem_grows_its_folder_even_if_no_draw_differs_this_time():
    odds = SimpleNamespace(of_bonus=0.5)  # no digest sees it
    rng = np.random.default_rng(0)
    problem = own(lambda x: sum(x) + (sum(x) > 20 and rng.random() < odds.of_bonus), "lucky", N, N)
    study(problem=problem)
    odds.of_bonus = 0
    folder, notes = study(problem=problem, runs=4)
    assert "its problem is random" in notes
    assert [run.attributes["success"] for run in read(folder)[0]] == [0] * 4


def test_a_dynamic_problem_gets_a_note():
    folder, notes = study(problem="DynamicBinValUniform", n=8)
    problem = noisy_ioh.get_problem("DynamicBinValPareto", 8)
    for said in (notes, read(folder)[1], notes_of(OnePlusOneEA(seed=0), problem)[1]):
        assert said.count("never calls its step()") == 1
        assert "random" not in said


def test_a_fixed_problem_may_fail_on_strings_that_no_run_meets():
    folder, notes = study(problem=own(lambda x: N + 1 - N / int(x.sum()), "ratio", N, N))
    assert "random" not in notes + read(folder)[1]
    assert noisy_ioh.read_runs(folder).success.all()


def test_a_problem_gets_a_fixed_number_of_calls():
    calls = []
    problems.examine(own(lambda x: calls.append(x) or 0, "slow", N))
    assert len(calls) == 8 + 2 * 100  # the digest's, and the sample's


@pytest.mark.parametrize("wrap", [lambda it: it, lambda it: NoisyProblem(it, "one-bit(q=0.1)", 0)])
def test_an_optimizer_notices_without_an_evaluation_of_its_own(wrap):
    problem, logger = wrap(lucky("always", N + 1)), ioh.logger.Analyzer(root="logs")
    problem.attach_logger(logger)
    result, notes = notes_of(OnePlusOneEA(seed=0, stop="evaluated"), problem)
    assert notes.count("is itself random") == 1
    assert (result.best_true, result.success, result.first_hit) == (N + 1, False, None)
    problem.reset()
    logger.close()
    assert noisy_ioh.read_runs("logs").evaluations.tolist() == [result.evaluations]


def test_noise_is_not_taken_for_a_random_problem():
    for noise in ("bitwise(q=1)", "gaussian(sigma=0.2)"):
        problem = NoisyProblem(own(sum, "steady", 8, 8), noise, 0)
        result, notes = notes_of(OnePlusOneEA(seed=0), problem)
        assert (result.success, notes) == (True, "")


LANDSCAPES = {
    "rare bonuses": """
        salt = int(rng.integers(2**60))
        function = lambda x: x.sum() + (hash((salt, x.tobytes())) % 2000 == 0)""",
    "bonuses drawn when first asked for": """
        drawn = {}
        function = lambda x: x.sum() + drawn.setdefault(x.tobytes(), rng.random() < 0.002)""",
    "one planted string": """
        planted = tuple(rng.integers(2, size=n))
        function = lambda x: x.sum() + (tuple(x) == planted)""",
    "a parameter that is mostly the same": """
        weight = 1 + (rng.random() < 0.15)
        function = lambda x: weight * x.sum()""",
}


def landscape_plugin(kind, seed):
    body = f"""
    import itertools
    seeds = itertools.count()
    def factory(n):
        rng = np.random.default_rng({seed}){LANDSCAPES[kind]}
        return noisy_ioh.Objective(function)
    """
    return write_plugin(body, "register_problems")


def complaints_of(call, *arguments, **options):
    try:
        return notes_of(call, *arguments, **options)[1]
    except NoisyIOHError as error:
        return f"refused: {error}"


@pytest.mark.parametrize("kind", LANDSCAPES)
def test_a_landscape_that_changes_with_each_build_is_refused_or_noted(kind):
    plugin = landscape_plugin(kind, "next(seeds)")
    options = {"problem": "mine", "n": 40, "runs": 1, "max_evaluations": 5, "out": "logs"}
    expected = "refused: .*one fixed function"
    if kind != "a parameter that is mostly the same":  # the others change few values
        expected += "|holds other data each time"
    assert re.search(expected, complaints_of(noisy_ioh.run_experiment, plugin=plugin, **options))
    assert re.search(expected, complaints_of(noisy_ioh.check_plugin, plugin))


@pytest.mark.parametrize("kind", LANDSCAPES)
def test_a_seeded_landscape_passes(kind):
    _, notes = study(plugin=landscape_plugin(kind, 1), problem="mine", n=40, max_evaluations=5)
    assert "other data" not in notes


def test_an_objective_that_is_random_near_its_optimum_is_refused():
    calls = itertools.count()
    objective = Objective(lambda x: (x == HIDDEN).sum() - all(x == HIDDEN) * next(calls) % 2, N)
    with pytest.raises(NoisyIOHError, match="one fixed function"):
        noisy_ioh.check_operator("problem", objective, N)


@numba.njit
def lucky_at_the_top(x):
    return x.sum() - (x[1::2].sum() * 2 + np.random.randint(2) * (x[::2].all() > x[1::2].any()))


@pytest.mark.parametrize("engine", ["python", pytest.param("compiled", marks=pytest.mark.slow)])
def test_randomness_beyond_the_sample_shows_in_the_best_string(engine):
    objective = Objective(lucky_at_the_top, 60)
    noisy_ioh.check_operator("problem", objective, 120)
    with pytest.raises(NoisyIOHError, match="one fixed function"):
        study(problem=objective, n=120, mutation="one-bit", max_evaluations=5000, engine=engine)


def test_data_that_changes_no_value_is_only_noted():
    body = """
    def factory(n):
        made = time.perf_counter_ns()
        return noisy_ioh.Objective(lambda x: x.sum() * (made > 0), n)
    """
    _, notes = study(plugin=write_plugin(body, "register_problems"), problem="mine", n=6)
    assert "holds other data each time" in notes
