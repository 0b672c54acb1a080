"""Exact means beyond LeadingOnes without re-evaluation."""

import decimal
import math
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import FlipCounts, NoisyIOHError, Objective, Unitation, get_problem, theory
from tests.engines.runners import runner
from tests.helpers import ROOT, assert_mean, beyond_rows, cli, pbo, write


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, marks=[pytest.mark.slow] * (row.n == 100 and row.reevaluation == "never"))
        for row in beyond_rows()
    ],
    ids=lambda row: f"{row.problem}-{row.n}-{row.optimizer}-{row.noise}-{row.reevaluation}",
)
def test_reference_values(row):
    ours = theory.expected_iterations(
        row.n, row.mutation, row.noise, problem=row.problem, optimizer=row.optimizer,
        reevaluation=row.reevaluation or "never", stop=row.stop,
    )  # fmt: skip
    assert ours == pytest.approx(row.mean, rel=1e-8)


def test_buzdalovs_value():
    """From the tests of Maxim Buzdalov's one-plus-lambda-on-onemax."""
    ours = theory.expected_iterations(10, "one-bit", problem="OneMax")
    assert ours == pytest.approx(22.359033978, abs=1e-9)


@pytest.mark.parametrize("mutation", ["standard(chi=1.4)", "heavy-tailed", "standard-shift"])
@pytest.mark.parametrize(
    ("noise", "policy"),
    [
        ("bitwise(q=0.8)", "never"),
        ("bitwise(q=0.8)", "always"),
        (FlipCounts({0: 0.7, 2: 0.3}), "never"),
        ("pq(p=0.3, q=2)", "always"),
        ("gaussian(sigma=2)", "resample(k=3, parent=renewed)"),
    ],
    ids=str,
)
@pytest.mark.parametrize("spec", ["jump(k=2)", "hurdle(w=3)", "two-max"])
def test_counting_ones_equals_the_chain_on_all_strings(spec, mutation, noise, policy):
    base = get_problem(spec, 6)
    counted, on_strings = (
        theory.expected_iterations(6, mutation, noise, problem=problem, reevaluation=policy)
        for problem in (spec, Objective(base, base.optimum.y))
    )
    assert counted == pytest.approx(on_strings, rel=1e-11)


def one_max_in_decimals(n, q):
    """One-bit mutation and noise under `always` make a birth-death chain, up to the optimum."""

    def shown(u):
        return {u: 1 - q, u - 1: q * u / n, u + 1: q * (n - u) / n}

    def accepts(u, v):
        return sum(a * b for x, a in shown(u).items() for y, b in shown(v).items() if y >= x)

    total = climb = started_below = Decimal(0)
    for u in range(n):
        up, down = accepts(u, u + 1) * (n - u) / n, accepts(u, u - 1) * u / n
        climb, started_below = (1 + down * climb) / up, started_below + math.comb(n, u)
        total += climb * started_below / 2**n
    return total


def test_a_mean_far_beyond_the_reach_of_subtraction():
    with decimal.localcontext(prec=60):
        until_held = float(one_max_in_decimals(400, Decimal("0.5")))
    ours = theory.expected_iterations(
        400, "one-bit", "one-bit(q=0.5)", problem="OneMax", reevaluation="always"
    )
    # Holding the optimum, a run confirms it with at least the chance 1/2, or else falls back.
    assert 1e20 < until_held < ours < 2 * until_held


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "noise", "policy", "instance"),
    [
        ("IsingRing", "bitwise(q=1)", "never", 1),
        ("MIS", "one-bit(q=0.3)", "always", 1),
        ("LeadingOnes", "gaussian(sigma=0.5)", "always", 1),
        ("OneMax", "gaussian(sigma=3)", "resample(k=2, parent=renewed)", 4),
        ("OneMaxRuggedness2", "bitwise(q=0.5)", "always", 60),
    ],
)
def test_the_engine_agrees(problem, noise, policy, instance):
    run = runner("compiled", 6, noise, policy=policy, problem=problem, instance=instance)
    exact = theory.expected_iterations(
        6, noise=noise, problem=pbo(problem, 6, instance), reevaluation=policy
    )
    assert_mean([run().result.iterations for _ in range(4000)], exact)


def test_a_minimised_objective_and_a_plugins_problem():
    noise = "bitwise(q=1)"
    zeros = theory.expected_iterations(5, noise=noise, problem=Objective(sum, 0, maximize=False))
    assert zeros == pytest.approx(64.7275885)
    noisy_ioh.load_plugin(ROOT / "plugins/problems.py")
    by_name, as_data = (
        theory.expected_iterations(4, noise=noise, problem=problem)
        for problem in ("valley(depth=3)", Unitation([0, 1, 2, 0, 4]))
    )
    assert by_name == as_data


@pytest.mark.parametrize(
    ("n", "setting", "cause"),
    [
        (9, {"problem": "jump(k=2)", "mutation": "one-bit"}, "unreachable"),
        (9, {"problem": "OneMax", "mutation": "k-bit(k=2)"}, "unreachable"),
        (9, {"problem": "OneMax", "noise": "one-bit(q=1)"}, "infinite"),
        (4, {"problem": Objective(sum, 5)}, "stated optimum 5 is unreachable"),
        (200, {"problem": "trap"}, "out of numeric range"),
        (5000, {"problem": "OneMax"}, "too large"),
        (11, {"problem": "IsingRing"}, "too large past n=10"),
        (11, {"noise": "bitwise(q=1)", "reevaluation": "always"}, "too large past n=10"),
        (8, {"problem": "LABS"}, "optimum is unknown"),
        (8, {"problem": "OneMax", "noise": "asymmetric(q=1)"}, "does not cover this noise"),
        (8, {"problem": "OneMax", "reevaluation": "every(k=2)"}, "does not cover this policy"),
        (8, {"problem": pbo("OneMax", 9)}, "has n=9, not 8"),
    ],
)
def test_refusals(n, setting, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        theory.expected_iterations(n, **setting)


def test_the_command_takes_sweeps_and_writes_csv():
    output = cli(
        "theory", "--problem", "OneMax,jump(k=[2,3])", "--n", "[5,32]", "--csv", "a/exact.csv",
        "--noise", "bitwise(q=[0,1])", "--reevaluation", "always", "--within", "n^2",
        "--quantile", 0.5,
    )  # fmt: skip
    assert "424,798.985" in output
    table = pd.read_csv("a/exact.csv", na_values="-")
    assert len(table) == 12
    (row,) = table.query("problem_k == 3 and noise_q == 1 and n == 5").to_dict("records")
    setting = {"noise": "bitwise(q=1)", "problem": "jump(k=3)", "reevaluation": "always"}
    assert row["mean_iterations"] == pytest.approx(146.082386)
    assert row["success_probability"] == pytest.approx(theory.success_probability(5, 25, **setting))
    assert row["quantile_0.5"] == theory.runtime_quantile(5, 0.5, **setting)


def test_one_refusal_loses_no_other_value_and_no_file():
    flags = ["theory", "--problem", "jump(k=[1,2])", "--mutation", "one-bit", "--n", 10, "--csv"]
    assert "unreachable" in cli(*flags, "exact.csv", fails=True)
    means = pd.read_csv("exact.csv", na_values="-").mean_iterations
    assert means.tolist() == pytest.approx([22.359033978, np.nan], nan_ok=True)
    assert "no earlier table" in cli(*flags, mine := write("mine.csv", "a,b"), fails=True)
    assert mine.read_text() == "a,b"
    assert "quantile's level" in cli("theory", "--quantile", 50, fails=True)
