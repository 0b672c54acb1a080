import itertools
import math
from collections import Counter
from fractions import Fraction

import numba
import numpy as np
import pytest
from scipy import stats

import noisy_ioh
from noisy_ioh import Algorithm, NoisyIOHError, NoisyProblem, OnePlusOneEA, Optimizer, theory
from noisy_ioh.plugins.recipes import resolve

from ..engines.runners import runner
from ..helpers import assert_counts, assert_mean, campaign, cli, pbo, runs_of, write_plugin
from ..theory import enumeration

EAS = [
    "one-plus-one(start={})",
    "threshold(tau=1, start={})",
    "mu-plus-lambda(mu=3, lambda=2, start={})",
    "mu-comma-lambda(lambda=2, start={})",
    "tournament(lambda=3, start={})",
]


def coupons(n, missing):
    return n * sum(1 / k for k in range(1, missing + 1))


@pytest.mark.parametrize("engine", ["python", "compiled", "strings"])
def test_rls_from_no_ones_collects_all_coupons(engine):
    run = runner(engine, 4, "none", "one-bit", problem="OneMax", optimizer="one-plus-one(start=0)")
    assert_mean([run().result.iterations for _ in range(2000)], coupons(4, 4))


@pytest.mark.parametrize("start", [0, 37, 99, 100])
def test_the_theory_of_rls_collects_the_missing_coupons(start):
    optimizer = f"one-plus-one(start={start})"
    mean = theory.expected_iterations(100, "one-bit", problem="OneMax", optimizer=optimizer)
    assert mean == pytest.approx(coupons(100, 100 - start), rel=1e-9)


def test_one_missing_bit_takes_a_geometric_time():
    setting = {"mutation": "one-bit", "problem": "OneMax", "optimizer": "one-plus-one(start=n-1)"}
    chances = theory.success_probability(20, [0, 1, 30], **setting)
    assert chances == pytest.approx([0, 0.05, 1 - 0.95**30], abs=1e-9)
    assert theory.runtime_quantile(20, 0.5, **setting) == 14


@pytest.mark.parametrize("engine", ["python", pytest.param("strings", marks=pytest.mark.slow)])
@pytest.mark.parametrize("ea", EAS)
def test_each_ea_starts_with_its_ones_at_uniform_places(engine, ea):
    run = runner(engine, 5, problem="OneMax", optimizer=ea.format(2), max_iterations=0)
    records = [run() for _ in range(500)]
    assert {(it.last_true, *it.improved_to) for it in records} == {(2, 2)}
    counts = Counter(tuple(np.flatnonzero(it.result.best_x)) for it in records)
    assert_counts([counts[pair] for pair in itertools.combinations(range(5), 2)], [0.1] * 10)


@pytest.mark.parametrize("engine", ["python", "compiled", "strings"])
def test_a_start_counts_the_ones_before_an_instance_flips_them(engine):
    flipped = 9 - sum(pbo("OneMax", 9, 2).optimum.x)
    assert 0 < flipped < 9
    setting = {"problem": "OneMax", "instance": 2, "optimizer": "one-plus-one(start=3)"}
    run = runner(engine, 9, max_iterations=0, **setting)
    counts = Counter(run().result.best_true for _ in range(1000))
    lost = stats.hypergeom(9, flipped, 3).pmf(range(4))  # the ones that fall on a flipped place
    assert_counts([counts[flipped + 3 - 2 * k] for k in range(4)], lost)


def leading_ones(x):
    return Fraction((*x, 0).index(0))


@pytest.mark.parametrize("start", range(4))
@pytest.mark.parametrize("policy", ["never", "always"])
@pytest.mark.parametrize("problem", ["OneMax", "LeadingOnes"])
@pytest.mark.parametrize(
    ("optimizer", "offspring", "tau", "plus"),
    [
        ("one-plus-one(start={})", 1, 0, True),
        ("threshold(tau=1, start={})", 1, 1, True),
        ("mu-plus-lambda(lambda=2, start={})", 2, 0, True),
        ("mu-comma-lambda(lambda=2, start={})", 2, 0, False),
    ],
)
def test_the_theory_equals_an_enumeration(optimizer, offspring, tau, plus, problem, policy, start):
    fitness, times = sum if problem == "OneMax" else leading_ones, [0, 1, 7]
    mean, chances = enumeration.runtimes(
        3, fitness, offspring=offspring, tau=Fraction(tau), plus=plus, k=1, by="mean",
        renewed=policy == "always", confirmed=True, target=None, times=times, ones=start,
    )  # fmt: skip
    setting = {"noise": f"one-bit(q={enumeration.Q})", "problem": problem}
    setting |= {"optimizer": optimizer.format(start), "reevaluation": policy if plus else "never"}
    assert theory.success_probability(3, times, **setting) == pytest.approx(chances, abs=1e-9)
    if mean < math.inf:
        assert theory.expected_iterations(3, **setting) == pytest.approx(mean, rel=1e-9)
    else:
        with pytest.raises(NoisyIOHError, match="infinite"):
            theory.expected_iterations(3, **setting)


@pytest.mark.parametrize("noise", ["none", "one-bit(q=0.3)"])
def test_a_trap_that_the_start_never_leads_to_does_not_count(noise):
    def mean(values, start):
        setting = {"problem": noisy_ioh.Unitation(values), "stop": "parent"}
        optimizer = f"one-plus-one(start={start})"
        return theory.expected_iterations(8, "one-bit", noise, optimizer=optimizer, **setting)

    trapped, plain = [3.5, 0, 0, 0, 0, 5, 6, 7, 8], [0, 0, 0, 0, 0, 5, 6, 7, 8]
    assert mean(trapped, 6) == pytest.approx(mean(plain, 6), rel=1e-9)
    assert mean(trapped, 6) >= coupons(8, 2) - 1e-9
    with pytest.raises(NoisyIOHError, match="infinite"):
        mean(trapped, 1)


def test_the_theory_refuses_a_start_that_its_chain_cannot_follow():
    optimizer = "one-plus-one(start=0)"
    with pytest.raises(NoisyIOHError, match="does not cover a start"):
        theory.expected_iterations(11, optimizer=optimizer)
    with pytest.raises(NoisyIOHError, match="only on instance 1"):
        theory.expected_iterations(8, problem=pbo("OneMax", 8, 2), optimizer=optimizer)
    assert "bound" in cli("theory", "--n", 8)
    assert "bound" not in cli("theory", "--n", 8, "--optimizer", optimizer)
    cli("theory", "--n", 8, "--optimizer", optimizer, "--optimal-chi", fails=True)


@pytest.mark.parametrize(
    ("problem", "n", "instance", "exact"),
    [
        ("OneMax", 12, 1, coupons(12, 12)),
        ("OneMax", 12, 2, math.nan),
        ("LeadingOnes", 12, 1, math.nan),
        (
            "LeadingOnes",
            2,
            1,
            10 / 3,
        ),  # E(00) = 1 + E(10)/2 + E(01)/2, E(10) = 2, E(01) = 1 + E(00)/2
    ],
)
def test_a_report_has_the_exact_value_of_the_start_or_none(problem, n, instance, exact):
    options = {"problem": problem, "n": n, "instance": instance, "mutation": "one-bit"}
    folder = campaign(optimizer="one-plus-one(start=0)", runs=3, engine="python", **options)
    table = noisy_ioh.Report(folder).runtimes()
    assert table.exact_mean.max() == pytest.approx(exact, nan_ok=True)
    assert table.paper_bound.isna().all()


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_start_is_swept_linked_and_traced_under_the_usual_budget(engine):
    optimizers = ["one-plus-one", "one-plus-one(start=[0,n-mutation_k])"]
    runs = runs_of(n=6, optimizer=optimizers, mutation="k-bit(k=1)", runs=2, engine=engine)
    assert set(runs.optimizer[runs.optimizer_start.isna()]) == {"one-plus-one"}
    assert set(runs.optimizer_start.dropna()) == {0, 5}
    assert set(runs.max_iterations) == {3600} and runs.max_evaluations.isna().all()
    assert (runs.time_equal == runs.iterations).all()
    traced = noisy_ioh.trace("logs", optimizer="one-plus-one(start=0)")
    assert traced.changes.true.iloc[[0, -1]].tolist() == [0, 6]


@pytest.mark.parametrize("value", ["-1", "n+1", "1.5"])
@pytest.mark.parametrize("ea", EAS)
def test_a_bad_start_is_refused(ea, value):
    with pytest.raises(NoisyIOHError, match="start must be a whole number"):
        Optimizer(ea.format(value))(pbo())


def from_ones(run, ones):
    x = run.random_point(ones if ones != 99 else None)
    run.measure(x)
    run.goes_on(x)


@pytest.mark.parametrize("engine", ["python", pytest.param("compiled", marks=pytest.mark.slow)])
def test_a_users_algorithm_asks_for_ones(engine):
    function = numba.njit(from_ones) if engine == "compiled" else from_ones

    def values(ones):
        run = runner(engine, 8, problem="OneMax", optimizer=Algorithm(function, (ones,)))
        return {run().result.best_true for _ in range(30)}

    assert values(3.0) == {3} and len(values(99.0)) > 2
    for ones in (-1.0, 9.0, 2.5, math.nan):
        with pytest.raises(NoisyIOHError, match="whole number of ones from 0 to n"):
            values(ones)


def test_a_plugins_start_stays_its_own():
    body = """
        def evolve(run, bits):
            x = run.point(bits)
            run.measure(x)
            run.goes_on(x)

        def factory(n, start: str = "zeros"):
            return noisy_ioh.Algorithm(evolve, (np.full(n, int(start == "ones")),))
        """
    plugin = write_plugin(body, "register_optimizers")
    runs = runs_of(n=5, optimizer=["mine", "mine(start=ones)"], plugin=plugin, runs=1)
    found = dict(zip(runs.optimizer, runs.best_true, strict=True))
    assert found == {"mine(start=zeros)": 0, "mine(start=ones)": 5}


@pytest.mark.parametrize("optimizer", ["mu-comma-lambda(mu=2, lambda=3)", "cga(k=5)", None])
def test_the_final_string_is_the_held_solution(optimizer):
    options = {"seed": 1, "stop": "budget", "max_iterations": 30}
    optimizer = Optimizer(optimizer, **options) if optimizer else OnePlusOneEA(**options)
    problem = NoisyProblem(pbo("Linear", 12, 2), "bitwise(q=3)", seed=1)
    results, best = [optimizer(problem) for _ in range(10)], pbo("Linear", 12, 2)
    for result in results:
        best(result.final_x)
        assert best.log_info.raw_y == result.final_true
    assert any(result.final_true < result.best_true for result in results)


def test_a_limit_is_the_largest_chi():
    def table(spec):
        return resolve("mutation", spec).build(9).probabilities

    weights = np.array([1, 2**-1.5, 3**-1.5])
    expected = weights @ stats.binom.pmf(range(10), 9, np.c_[1:4] / 9) / weights.sum()
    assert table("heavy-tailed(limit=3)") == pytest.approx(expected)
    assert table("heavy-tailed").tolist() == table("heavy-tailed(limit=4)").tolist()
    assert resolve("mutation", "heavy-tailed").label == "heavy-tailed(beta=1.5)"
    for limit in ("0", "n+1", "n/2"):
        with pytest.raises(NoisyIOHError, match="limit must be a whole number"):
            table(f"heavy-tailed(limit={limit})")


def test_the_limit_n_gives_hevia_fajardos_mean_on_jump():
    """His 500 runs are in mariohevia/Parameter-Control-Mechanisms-Genetic-Algorithm."""
    setting = {"mutation": "heavy-tailed(limit=n)", "problem": "jump(k=2)"}
    exact = theory.expected_iterations(20, **setting)
    assert abs(exact - 1209.1) < 52.9  # his standard error; the limit n/2 lies outside it
    run = runner("compiled", 20, **setting)
    assert_mean([run().result.iterations for _ in range(5000)], exact)
