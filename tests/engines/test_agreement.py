"""The engines draw different streams, but every number they report has one distribution."""

import numpy as np
import pytest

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
        assert_same_distribution(*([row[name] for row in rows] for rows in samples), name)


def numbers_of(record):
    return {name: getattr(record.result, name) for name in FIELDS} | {
        "last row": record.last_true,
        "parent above all noisy values": record.result.final_true > record.result.best_noisy,
        "rows": len(record.improved_at),
        "last improvement": record.improved_at[-1],
        "ones in the best point": record.result.best_x.sum(),
    }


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
def test_compiled_matches_python(setting):
    setting = {"noise": "bitwise(q=1)", "max_iterations": 25} | setting
    assert_agree(("python", "plain"), (2500, 6000), 6, **setting)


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
def test_skipping_matches_the_plain_kernel(setting, policy):
    assert_agree(("plain", "skipping"), (10_000, 10_000), policy=policy, **setting)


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
    for engine in ("plain", "skipping"):
        for ours, theirs in zip(traced(engine), reference, strict=True):
            assert_same_distribution(ours, theirs, engine)
