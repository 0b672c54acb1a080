"""The built-in algorithms against exact chains, on both engines."""

from functools import cache

import numpy as np
import pytest

from noisy_ioh import Unitation
from noisy_ioh.engines.states import Changes
from tests.engines.chains import Estimation, Evolution, Q, Threshold, Tournaments
from tests.engines.runners import runner
from tests.engines.test_agreement import assert_agree
from tests.helpers import assert_counts, assert_mean, assert_same_distribution, beyond_rows

NOISE = f"one-bit(q={Q})"
SLOW_PYTHON = pytest.param("python", marks=pytest.mark.slow)
FLAT = [0, 1, 1, 1, 2]  # most comparisons are ties


def flat(x):
    return FLAT[sum(x)]


def leading_ones(x):
    return [*x, 0].index(0)


# optimizer, policy and chain
CASES = {
    "(1+1) never": ("one-plus-one", "never", lambda: Evolution(4, flat, 1, 1, True, False)),
    "(1+1) always": ("one-plus-one", "always", lambda: Evolution(4, flat, 1, 1, True, True)),
    "(1+2) always": (
        "mu-plus-lambda(lambda=2)",
        "always",
        lambda: Evolution(4, flat, 1, 2, True, True),
    ),
    "(2+2) never": (
        "mu-plus-lambda(mu=2, lambda=2)",
        "never",
        lambda: Evolution(4, flat, 2, 2, True, False),
    ),
    "(2+1) always": (
        "mu-plus-lambda(mu=2, lambda=1)",
        "always",
        lambda: Evolution(4, flat, 2, 1, True, True),
    ),
    "(2,3)": (
        "mu-comma-lambda(mu=2, lambda=3)",
        "never",
        lambda: Evolution(4, flat, 2, 3, False, False),
    ),
    "cGA": ("cga(k=6)", "never", lambda: Estimation(3, leading_ones, 1, 2, k=6)),
    "UMDA": ("umda(mu=2, lambda=3)", "never", lambda: Estimation(3, leading_ones, 2, 3)),
    "threshold never": ("threshold(tau=1)", "never", lambda: Threshold(4, sum, 1, False)),
    "threshold always": ("threshold(tau=0.5)", "always", lambda: Threshold(4, sum, 0.5, True)),
    "tournament": ("tournament(lambda=3)", "never", lambda: Tournaments(4, sum, 3, 2, False)),
    "tournament always": (
        "tournament(lambda=2, size=3)",
        "always",
        lambda: Tournaments(4, sum, 2, 3, True),
    ),
    "UMDA, mu=1": ("umda(mu=1, lambda=2)", "never", lambda: Estimation(3, leading_ones, 1, 2)),
}

QUICK = ("(1+2) always", "cGA", "threshold never")


@cache
def chain_of(case):
    return CASES[case][2]()


def records(case, engine, **rules):
    optimizer, policy, _ = CASES[case]
    chain = chain_of(case)
    problem = Unitation(FLAT) if chain.fitness is flat else "LeadingOnes"
    problem = "OneMax" if chain.fitness is sum else problem
    run = runner(
        engine, chain.n, NOISE, policy=policy, problem=problem, optimizer=optimizer, **rules
    )
    return [run() for _ in range(3000 if engine == "python" else 6000)]


@pytest.mark.parametrize("engine", [SLOW_PYTHON, "compiled"])
@pytest.mark.parametrize(
    ("case", "stop"),
    [
        *((case, "parent") for case in QUICK),
        *(
            pytest.param(it, "parent", marks=pytest.mark.slow)
            for it in list(CASES)[2:-1]
            if it not in QUICK
        ),
        *(pytest.param(it, "confirmed", marks=pytest.mark.slow) for it in list(CASES)[2:-2]),
        ("UMDA, mu=1", "held"),
        ("(1+2) always", "held"),
    ],
)
def test_runtimes_follow_the_exact_chain(case, stop, engine):
    results = [record.result for record in records(case, engine, stop=stop, max_iterations=10)]
    times = [result.iterations if result.success else 11 for result in results]
    assert_counts(np.bincount(times, minlength=12), chain_of(case).runtimes(stop, 10))


@pytest.mark.parametrize("engine", ["python", "compiled"])
@pytest.mark.parametrize(
    ("case", "start", "cost"),
    [
        ("(1+1) never", 1, 1),
        ("(1+1) always", 1, 2),
        ("(1+2) always", 1, 3),
        ("cGA", 0, 2),
        ("UMDA", 0, 3),
    ],
)
@pytest.mark.slow
def test_the_held_solution_follows_the_exact_chain_to_the_end_of_the_budget(
    case, start, cost, engine
):
    moments, chain = (3, 4, 8, 15, 25), chain_of(case)
    runs = records(case, engine, stop="budget", max_evaluations=25, checkpoints=moments)
    for moment in moments:
        exact = chain.held((moment - start) // cost)
        held = [record.checkpoints[moment] for record in runs]
        assert_counts([held.count(value) for value in exact], list(exact.values()))
    for record in runs:
        assert record.result.iterations == (25 - start) // cost
        assert record.result.final_true == record.checkpoints[25]
        assert record.result.success == (record.result.final_true == chain.optimum)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["plain", "skipping"])
@pytest.mark.parametrize("policy", ["never", "always"])
def test_the_special_kernels_hold_what_the_python_engine_holds(engine, policy):
    rules = {"stop": "budget", "max_evaluations": 81, "checkpoints": (1, 2, 9, 30, 81)}
    samples = []
    for name, count in (("python", 1200), (engine, 5000)):
        run = runner(name, 5, "bitwise(q=0.7)", policy=policy, **rules)
        samples.append(
            [[*r.checkpoints.values(), r.result.success] for r in (run() for _ in range(count))]
        )
    for ours, theirs in zip(*map(np.transpose, samples), strict=True):
        assert_same_distribution(ours, theirs)


@pytest.mark.parametrize(
    ("engine", "options"),
    [
        *((engine, {}) for engine in ("python", "plain", "skipping", "general")),
        ("counting", {"problem": "hurdle(w=3)"}),
        *(
            (engine, {"optimizer": "mu-plus-lambda(mu=3, lambda=2)"})
            for engine in ("python", "general")
        ),
        *((engine, {"optimizer": "cga(k=9)"}) for engine in ("python", "general")),
    ],
    ids=str,
)
def test_checkpoints_change_nothing_and_show_what_a_trace_shows(engine, options):
    setting = {"noise": "bitwise(q=1)", "max_evaluations": 900, "stop": "budget"} | options
    moments = tuple(range(3, 901, 13))
    bare = runner(engine, 14, **setting)(changes := Changes())
    record = runner(engine, 14, checkpoints=moments, **setting)()
    assert (record.result, record.improved_at) == (bare.result, bare.improved_at)
    times, true, _ = np.reshape(changes.rows, (-1, 3)).T
    start, cost = {"c": (0, 2), "m": (3, 2), "o": (1, 1)}[options.get("optimizer", "o")[0]]
    rows = np.searchsorted(start + cost * times, moments, side="right") - 1
    assert list(record.checkpoints.values()) == true[rows].tolist()
    assert len(set(true)) > 3


def affordable(row):
    return row.n == 5 or row.mean < 30_000


def reference_cases():
    for row in filter(affordable, beyond_rows()):
        engines = ["compiled"] + ["python", "general", "strings"] * (row.n == 5)
        for engine in engines:
            quick = engine == "compiled" and row.n == 5 and row.reevaluation == "never"
            name = f"{engine}-{row.problem}-{row.n}-{row.optimizer}-{row.noise}-{row.reevaluation}"
            yield pytest.param(engine, row, id=name, marks=() if quick else pytest.mark.slow)


@pytest.mark.parametrize(("engine", "row"), list(reference_cases()))
def test_reference_means(engine, row):
    run = runner(
        engine, row.n, row.noise, row.mutation, row.reevaluation or "never", problem=row.problem,
        optimizer=row.optimizer, stop=row.stop, max_iterations=10**5 if row.n == 5 else 10**12,
    )  # fmt: skip
    runs = 1500 if engine == "python" or row.n > 5 else 4000
    assert_mean([run().result.iterations for _ in range(runs)], row.mean)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["python", "general"])
@pytest.mark.parametrize("policy", ["never", "always", "with-probability(p=0.3)"])
def test_one_parent_and_one_offspring_make_the_one_plus_one_ea(engine, policy):
    fields = "success", "iterations", "evaluations", "best_true", "final_true", "final_stored"
    samples = []
    for name, optimizer in ((engine, "mu-plus-lambda(mu=1, lambda=1)"), ("plain", "one-plus-one")):
        run = runner(name, 6, "bitwise(q=1)", policy=policy, optimizer=optimizer, max_iterations=25)
        samples.append([run().result for _ in range(2500)])
    for field in fields:
        assert_same_distribution(*([getattr(r, field) for r in rs] for rs in samples), field)


@pytest.mark.parametrize("engine", ["python", "general"])
@pytest.mark.parametrize(
    ("optimizer", "policy", "start", "cost"),
    [
        ("mu-plus-lambda(mu=3, lambda=5)", "never", 3, 5),
        ("mu-plus-lambda(mu=3, lambda=5)", "always", 3, 8),
        ("mu-plus-lambda(mu=3, lambda=5)", "resample(k=2, parent=renewed)", 6, 16),
        ("mu-comma-lambda(mu=3, lambda=5)", "always", 3, 5),
        ("mu-comma-lambda(mu=3, lambda=5)", "resample(k=3, by=median)", 9, 15),
        ("cga(k=50)", "resample(k=2)", 0, 4),
        ("umda(mu=3, lambda=5)", "never", 0, 5),
        ("tournament(lambda=5, size=3)", "never", 5, 5),
        ("tournament(lambda=5, size=3)", "always", 5, 15),
        ("tournament(lambda=5)", "resample(k=2, parent=renewed)", 10, 20),
    ],
)
def test_evaluations_are_counted_exactly(engine, optimizer, policy, start, cost):
    def counts(**budget):
        result = runner(engine, 64, NOISE, policy=policy, optimizer=optimizer, **budget)().result
        return result.iterations, result.evaluations

    assert counts(max_iterations=7) == (7, start + 7 * cost)
    assert counts(max_evaluations=start + 7 * cost) == (7, start + 7 * cost)
    assert counts(max_evaluations=start + 7 * cost - 1) == (6, start + 6 * cost)


@pytest.mark.parametrize("engine", ["python", "general"])
def test_a_policy_acts_on_each_parent_by_itself(engine):
    options = {"optimizer": "mu-plus-lambda(mu=4, lambda=1)", "max_iterations": 1}
    run = runner(engine, 64, policy="with-probability(p=0.5)", **options)
    renewed = [run().result.evaluations - 5 for _ in range(1000)]
    assert_counts(np.bincount(renewed), np.array([1, 4, 6, 4, 1]) / 16)
    assert (
        runner(
            engine, 64, policy="every(k=3)", **options | {"max_iterations": 7}
        )().result.evaluations
        == 4 + 7 + 8
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [
        {
            "optimizer": "mu-plus-lambda(mu=3, lambda=2)",
            "noise": "asymmetric(q=0.5)",
            "policy": "every(k=2)",
            "instance": 5,
        },
        {
            "optimizer": "mu-plus-lambda(mu=2, lambda=2)",
            "noise": "gaussian",
            "problem": "cliff(d=2)",
            "policy": "always",
        },
        {
            "optimizer": "mu-comma-lambda(mu=2, lambda=3)",
            "mutation": "heavy-tailed",
            "stop": "evaluated",
            "problem": "OneMax",
            "instance": 9,
        },
        {
            "optimizer": "cga(k=3.5)",
            "noise": "cauchy",
            "policy": "resample(k=2, by=median)",
            "problem": "IsingRing",
            "instance": 77,
        },
        {"optimizer": "umda(mu=2, lambda=4)", "problem": "two-max"},
    ],
    ids=lambda setting: setting["optimizer"],
)
def test_the_engines_agree(setting):
    setting = {"noise": "bitwise(q=1)", "max_iterations": 5} | setting
    assert_agree(("python", "general"), (2000, 4000), 6, **setting)
