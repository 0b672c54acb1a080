"""The engines draw different streams, but every number they report has one distribution."""

import numba
import numpy as np
import pytest

from noisy_ioh import FlipCounts, Objective, PosteriorNoise
from noisy_ioh.engines.compiled.aliases import move_tables
from noisy_ioh.engines.states import Changes
from tests.engines.runners import runner
from tests.helpers import assert_same_distribution

FIELDS = (
    *("success", "iterations", "evaluations", "first_hit", "best_true", "best_noisy"),
    *("final_true", "final_stored", "time_equal", "time_greater", "time_less", "max_prefix_zeros"),
)


def assert_agree(engines, runs, *setting, **options):
    samples = []
    for engine, count in zip(engines, runs, strict=True):
        run = runner(engine, *setting, **options)
        samples.append([numbers_of(run()) for _ in range(count)])
    for name in samples[0][0]:
        first, *others = ([row[name] for row in rows] for rows in samples)
        for engine, other in zip(engines[1:], others, strict=True):
            assert_same_distribution(first, other, f"{name} of {engine}")


def numbers_of(record):
    return {name: getattr(record.result, name) for name in FIELDS} | {
        "last row": record.last_true,
        "parent above all noisy values": record.result.final_true > record.result.best_noisy + 1e-9,
        "rows": len(record.improved_at),
        "last improvement": record.improved_at[-1],
        "ones in the best point": record.result.best_x.sum(),
    }


@numba.njit
def gaps(x):
    return 0.1 * np.sum(x[1:] != x[:-1]) + 0.3 * (1 - x[0])


@numba.njit
def shift_and_flip(x, rng):
    y = np.roll(x, 1) if rng.random() < 0.3 else x
    y[int(rng.random() ** 2 * len(x))] ^= rng.random() < 0.7  # may be x itself, which is a copy
    return y


@numba.njit
def sometimes_raised(y, rng):
    return y + abs(y) / 100 if rng.random() < 0.2 else y


NOISES = ["pq(p=0.4, q=2)", "asymmetric(q=0.6)", "gaussian(sigma=1.5)", "cauchy(scale=0.7)"]
NOISES += ["uniform(radius=2)", "multiplicative-gaussian(sigma=0.3)"]
MUTATIONS = ["k-bit(k=2)", "standard-redraw", "standard-shift", "heavy-tailed"]
POLICIES = ["every(k=3)", "with-probability(p=0.3)", "resample(k=3)", "resample(k=4, by=median)"]
POLICIES += ["resample(k=2, parent=renewed)", "resample(k=3, by=median, parent=renewed)"]


@pytest.mark.parametrize(
    "setting",
    [
        *({"noise": noise} for noise in NOISES),
        *({"noise": noise, "policy": "always", "problem": "OneMax"} for noise in NOISES[:2]),
        *({"noise": noise, "problem": "OneMax", "instance": 7} for noise in NOISES[1:3]),
        {"noise": NOISES[5], "instance": 7},
        *({"mutation": mutation} for mutation in MUTATIONS),
        *({"policy": policy} for policy in POLICIES),
        {"policy": "resample(k=3)", "instance": 55, "problem": "OneMax"},
        {"policy": "resample(k=5, by=median)", "noise": "cauchy"},
        {"policy": "with-probability(p=0.5)", "max_evaluations": 20},
        {"instance": 60},
        {"stop": "parent"},
        {"stop": "evaluated", "policy": "resample(k=2)"},
    ],
    ids=str,
)
@pytest.mark.slow
def test_compiled_matches_python(setting):
    setting = {"noise": "bitwise(q=1)", "max_iterations": 25} | setting
    assert_agree(("python", "plain", "general"), (2500, 6000, 4000), 6, **setting)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engines", "setting"),
    [
        (("counting", "general", "strings"), {"problem": "hurdle(w=3)", "policy": "always"}),
        (
            ("counting", "general"),
            {"problem": "trap", "mutation": "heavy-tailed", "policy": "every(k=2)"},
        ),
        (
            ("counting",),
            {"problem": "plateau(k=3)", "policy": "with-probability(p=0.5)", "max_evaluations": 20},
        ),
        (("compiled",), {"problem": "hurdle(w=3)", "policy": "resample(k=3)"}),
        (("compiled",), {"problem": "OneMaxRuggedness3", "instance": 3}),
        (("compiled",), {"problem": "ConcatenatedTrap", "instance": 51, "policy": "resample(k=3)"}),
        (("compiled",), {"problem": "MIS", "instance": 2, "noise": "multiplicative-gaussian"}),
        (("compiled",), {"problem": "NKLandscapes", "instance": 120, "noise": "asymmetric(q=0.5)"}),
        (("compiled",), {"problem": Objective(gaps, 0, maximize=False), "noise": "gaussian"}),
        (("compiled",), {"mutation": shift_and_flip, "instance": 4}),
        (("compiled",), {"noise": shift_and_flip, "policy": "always", "instance": 60}),
        (
            ("compiled",),
            {"noise": PosteriorNoise(sometimes_raised), "instance": 3, "stop": "confirmed"},
        ),
    ],
    ids=lambda given: "+".join(given) if isinstance(given, tuple) else "",
)
def test_other_problems_and_users_code_match_python(engines, setting):
    setting = {"noise": "bitwise(q=1)", "max_iterations": 15} | setting
    assert_agree(("python", *engines), (1500, *[3000] * len(engines)), 6, **setting)


def test_counts_of_ones_move_alike_where_n_is_too_large_for_tables():
    setting = {"noise": "bitwise(q=300)", "mutation": "k-bit(k=500)", "policy": "always"}
    assert not move_tables(1000, FlipCounts({500: 1}), FlipCounts({0: 1})).size
    assert_agree(
        ("plain", "general"), (3000, 3000), 1000, problem="OneMax", max_iterations=5, **setting
    )


@pytest.mark.parametrize("policy", ["never", "always"])
@pytest.mark.parametrize(
    "setting",
    [
        {"n": 3, "noise": "bitwise(q=1.2)", "max_iterations": 2},
        {"n": 6, "noise": "bitwise(q=1)", "max_iterations": 3000},
        {"n": 6, "noise": "bitwise(q=1)", "stop": "parent", "max_evaluations": 40},
        {"n": 8, "noise": "bitwise(q=2)", "stop": "evaluated", "max_iterations": 500},
        {"n": 10, "noise": "bitwise(q=1)", "mutation": "standard(chi=3)", "max_iterations": 300},
        {"n": 12, "noise": "bitwise(q=3)", "mutation": "standard(chi=0.1)", "max_iterations": 5},
        {"n": 16, "noise": "none", "max_iterations": 200, "instance": 3},
        {"n": 20, "noise": "bitwise(q=1)", "mutation": "standard(chi=0.3)", "max_iterations": 1500},
        {"n": 24, "noise": "bitwise(q=0.1)", "max_iterations": 1000},
        {"n": 40, "noise": "bitwise(q=1)", "max_iterations": 1500},
    ],
    ids=str,
)
@pytest.mark.slow
def test_skipping_matches_the_plain_kernel(setting, policy):
    assert_agree(("plain", "skipping"), (10_000, 10_000), policy=policy, **setting)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["never", "always"])
def test_traces_of_all_engines_have_one_distribution(policy):
    def traced(engine):
        run, rows = runner(engine, 10, "bitwise(q=1)", policy=policy, max_iterations=60), []
        for _ in range(2500):
            run(changes := Changes())
            steps = np.reshape(changes.rows, (-1, 3))
            rows.append([len(steps), *steps[steps[:, 0] <= 30][-1, 1:]])
        return np.transpose(rows)

    reference = traced("python")
    for engine in ("plain", "skipping", "general"):
        for ours, theirs in zip(traced(engine), reference, strict=True):
            assert_same_distribution(ours, theirs, engine)
