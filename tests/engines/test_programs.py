"""Any program of `Run` calls has the same outcome, or the same error, on both engines."""

from collections import Counter
from dataclasses import asdict

import numba
import numpy as np
import pytest

from noisy_ioh import Algorithm, FlipCounts, NoisyIOHError, Objective, PosteriorNoise, Reevaluation
from noisy_ioh.algorithms import form
from noisy_ioh.engines.states import Changes
from noisy_ioh.rules import STOP_RULES
from tests.engines.programs import STEPS, N, interpret, number_of, random_program
from tests.engines.runners import Shared, runner

ALL, NONE = FlipCounts({N: 1}), FlipCounts({0: 1})


@numba.njit
def extreme(x):
    """Its sums overflow, and its worst string is infinitely bad."""
    return (number_of(x) - 7) * 2.0**1020 if x.any() else -np.inf


@numba.njit
def halved(y, rng):
    return y / 2


@numba.njit
def shifted(x, y, rng):
    return y + x[1] / 32


@numba.njit
def weighted(x, weights, offset):
    return (x * weights).sum() + offset


PROBLEMS = [Objective(number_of, 15), Objective(number_of, 0, maximize=False), Objective(extreme)]
PROBLEMS += [Objective(weighted, 14.5, arguments=(np.array([8.0, 1, 4, 2]), -0.5))]
POLICIES = [Reevaluation(0), Reevaluation(), Reevaluation(every=2), Reevaluation(samples=3)]
POLICIES += [Reevaluation(0, samples=2, aggregate="median")]


def pick(rng, options):
    return options[rng.integers(len(options))]


def outcome(engine, program, flags, setting):
    answers, changes = np.full(len(program), np.nan).view(Shared), Changes()
    algorithm = Algorithm(interpret, (program, answers), tracks=("size", "rate"), **flags)
    try:
        record = runner(engine, N, optimizer=algorithm, mutation=ALL, **setting)(changes)
    except NoisyIOHError as error:
        return {"error": str(error).partition(" (")[0], "answers": answers}
    found = asdict(record)
    del found["result"]["final_x"]  # only the Python engine has it
    return found | {"answers": answers, "changes": changes.rows}


@pytest.mark.slow  # compiling the interpreter is
def test_both_engines_do_the_same():
    rng, endings, count = np.random.default_rng(0), Counter(), 1500
    for _ in range(count):
        program = random_program(rng)
        flags = {name: rng.random() < 0.95 for name in ("mutates", "renews", "reads_bits")}
        setting = {
            "problem": pick(rng, PROBLEMS),
            "noise": pick(
                rng,
                [NONE, NONE, ALL, PosteriorNoise(halved), PosteriorNoise(shifted, sees_point=True)],
            ),
            "policy": pick(rng, POLICIES),
            "stop": pick(rng, STOP_RULES),
            "max_iterations": pick(rng, [2, 100]),
            "max_evaluations": pick(rng, [7, 15, 1000, 1000]),
            "target": pick(rng, [None, None, 3.0, 11.5]),
            "checkpoints": (3, 5, 12),
        }
        python, compiled = (outcome(it, program, flags, setting) for it in ("python", "general"))
        listing = [(STEPS[step], *map(int, rest)) for step, *rest in program]
        np.testing.assert_equal(compiled, python, f"{listing} {flags} {setting}")
        endings[python.get("error") or python["result"]["success"]] += 1
    assert min(endings[True], endings[False]) > count / 20
    misuses = {text for name, text in vars(form).items() if name.isupper() and type(text) is str}
    met = {ending.removeprefix("the optimizer: ") for ending in endings if type(ending) is str}
    assert met == misuses - {form.NO_VALUE}
