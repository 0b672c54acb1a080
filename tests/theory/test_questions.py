"""Other optimizers, stop rules, targets and resampling."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Objective, Unitation, theory
from noisy_ioh.theory import distributions
from noisy_ioh.theory.cases import case_of
from noisy_ioh.theory.means import seconds_for_mean
from noisy_ioh.theory.spaces import Space
from tests.engines.runners import runner
from tests.helpers import ROOT, SIGNIFICANCE, assert_counts, assert_mean, cli, write_plugin
from tests.theory import enumeration

OPTIMIZERS = {
    "one-plus-one": (1, 0, True),
    "mu-plus-lambda(lambda=3)": (3, 0, True),
    "mu-comma-lambda(lambda=3)": (3, 0, False),
    "threshold(tau=1/3)": (1, Fraction(1, 3), True),
}
POLICIES = [(1, "mean"), (3, "mean"), (2, "median"), (3, "median"), (4, "median")]
# Thirds have sums that differ by rounding alone.
THIRDS = [Fraction(1, 3), Fraction(2, 3), Fraction(0), Fraction(5, 3)]


def thirds(x):
    return THIRDS[sum(x)]


def uneven(x):
    return Fraction(x[0] + 2 * x[1] * x[2] + 3 * x[0] * x[2] - x[1], 3)


def enumerated_cases():
    """Each optimizer meets each policy under both stop rules. Targets and spaces take turns."""
    policies = itertools.product(OPTIMIZERS, POLICIES, ("kept", "renewed"))
    for place, (optimizer, policy, parent) in enumerate(policies):
        if parent == "kept" or "comma" not in optimizer:
            has_target = bool(place % 3)
            yield optimizer, *policy, parent, "confirmed", has_target, place % 4 < 2
            yield optimizer, *policy, parent, "parent", not has_target, place % 4 >= 2


@pytest.mark.parametrize(
    ("optimizer", "k", "by", "parent", "stop", "has_target", "counts_ones"),
    list(enumerated_cases()),
)
def test_against_an_enumeration(optimizer, k, by, parent, stop, has_target, counts_ones):
    fitness, problem = thirds if counts_ones else uneven, Unitation(THIRDS)
    if not counts_ones:
        problem = Objective(lambda x: -float(uneven(x.tolist())), -5 / 3, maximize=False)
    offspring, tau, plus = OPTIMIZERS[optimizer]
    times = [0, 1, 2, 9, 40]
    mean, chances = enumeration.runtimes(
        3, fitness, offspring=offspring, tau=tau, plus=plus, k=k, by=by, times=times,
        renewed=parent == "renewed", confirmed=stop == "confirmed",
        target=Fraction(2, 3) if has_target else None,
    )  # fmt: skip
    setting = {
        "noise": f"one-bit(q={enumeration.Q})",
        "problem": problem,
        "reevaluation": f"resample(k={k}, by={by}, parent={parent})",
        "optimizer": optimizer,
        "stop": stop,
        "target": ("2/n" if counts_ones else -2 / 3) if has_target else None,
    }
    assert theory.success_probability(3, times, **setting) == pytest.approx(chances, abs=1e-11)
    if mean < math.inf:
        assert theory.expected_iterations(3, **setting) == pytest.approx(mean, rel=1e-9)
    else:
        with pytest.raises(NoisyIOHError, match="infinite"):
            theory.expected_iterations(3, **setting)


@pytest.mark.parametrize("optimizer", ["mu-plus-lambda(lambda=5)", "threshold(tau=0.5)"])
@pytest.mark.parametrize("stop", ["confirmed", "parent"])
def test_stepping_equals_squaring(optimizer, stop):
    case = case_of(9, "standard", "bitwise(q=1)", "OneMax", "resample(k=2)", optimizer, stop, 8)
    space, times = Space(case), [0, 9, 199]
    stepping = distributions._Stepping(space)
    squaring = distributions._squared(space.paired_chain(np.isfinite(space.shown)), 10**3)
    assert stepping.within(times) == pytest.approx(squaring.within(times), abs=1e-12)
    assert stepping.quantile(0.4, 10**3) == squaring.quantile(0.4, 10**3) > 2


@pytest.mark.parametrize(
    ("optimizer", "offspring", "tau", "stop", "sigma"),
    [
        ("mu-plus-lambda(lambda=6)", 6, 0, "parent", 2),
        ("mu-plus-lambda(lambda=2)", 2, 0, "confirmed", 0.3),
        ("mu-comma-lambda(lambda=50)", 50, -math.inf, "confirmed", 1),
        ("threshold(tau=0.7)", 1, 0.7, "confirmed", 1),
        ("threshold(tau=0.7)", 1, 0.7, "parent", 1),
    ],
)
def test_gaussian_noise_against_adaptive_integration(optimizer, offspring, tau, stop, sigma):
    """On two bits, with the target 1.5. Standard mutation then draws a uniform string."""
    values, child = np.array([1.0, 0.0, 2.0]), np.array([0.25, 0.5, 0.25])

    def flows(w):
        """The density that the next parent shows w, by parent and next parent."""
        density = np.exp(-(((w - values) / sigma) ** 2) / 2) / sigma / math.sqrt(2 * math.pi)
        below, short = (child @ special.ndtr((it - values) / sigma) for it in (w, w + tau))
        best = offspring * below ** (offspring - 1) * child * density
        replaced = np.outer(special.ndtr((w - tau - values) / sigma), best)
        return replaced + np.diag(density * short**offspring)

    low, high = (integrate.quad_vec(flows, *it, epsabs=1e-13)[0] for it in ((-25, 1.5), (1.5, 25)))
    moves = low + high * [1, 1, 0] if stop == "confirmed" else (low + high) * [1, 1, 0]
    start = child * [1, 1, (stop == "confirmed") * special.ndtr(-0.5 / sigma)]
    ours = theory.expected_iterations(
        2, noise=f"gaussian(sigma={sigma})", problem=Unitation(values), optimizer=optimizer,
        reevaluation="never" if "comma" in optimizer else "always", stop=stop, target=1.5,
    )  # fmt: skip
    assert ours == pytest.approx(start @ np.linalg.solve(np.eye(3) - moves, np.ones(3)), rel=1e-9)


def test_weak_gaussian_noise_is_no_noise_to_the_comma_ea():
    setting = {"problem": "OneMax", "optimizer": "mu-comma-lambda(lambda=4)"}
    weak = theory.expected_iterations(12, noise="gaussian(sigma=0.001)", **setting)
    assert weak == pytest.approx(theory.expected_iterations(12, **setting), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "problem", "optimizer", "noise", "policy", "stop", "target"),
    [
        (12, "OneMax", "mu-plus-lambda(lambda=4)", "bitwise(q=1)", "always", "confirmed", 10),
        (12, "OneMax", "mu-plus-lambda(lambda=4)", "gaussian(sigma=2)", "always", "held", None),
        (8, "jump(k=2)", "mu-plus-lambda(lambda=3)", "bitwise(q=1)", "resample(k=4, by=median)",
         "confirmed", None),
        (12, "OneMax", "mu-comma-lambda(lambda=5)", "gaussian", "resample(k=2)", "parent", 11),
        (6, "IsingRing", "mu-comma-lambda(lambda=3)", "bitwise(q=1)", "resample(k=3)",
         "confirmed", None),
        (12, "OneMax", "threshold(tau=1.5)", "gaussian", "always", "parent", None),
        (8, "OneMax", "threshold(tau=0.5)", "bitwise(q=1)", "resample(k=4, parent=renewed)",
         "confirmed", 7),
        (8, "OneMax", "threshold(tau=1)", "one-bit(q=0.3)", "never", "parent", None),
        (6, "LABS", "one-plus-one", "one-bit(q=0.5)", "never", "confirmed", 2.5),
        (12, "LeadingOnes", "one-plus-one", "one-bit(q=0.8)", "never", "held", None),
    ],
)  # fmt: skip
def test_the_engine_agrees(n, problem, optimizer, noise, policy, stop, target):
    shared = {"problem": problem, "optimizer": optimizer, "stop": stop, "target": target}
    setting = {"noise": noise, "reevaluation": policy, **shared}
    quantiles = sorted({theory.runtime_quantile(n, it, **setting) for it in (0.05, 0.2, 0.4, 0.6)})
    may_stick = (optimizer, policy) == ("threshold(tau=1)", "never")  # then the mean is infinite
    budget = quantiles[-1] + 1 if may_stick else 10**6
    run = runner("compiled", n, noise, policy=policy, max_iterations=budget, **shared)
    iterations = [run().result.iterations for _ in range(5000)]
    chances = theory.success_probability(n, quantiles, **setting)
    assert_counts(np.bincount(np.searchsorted(quantiles, iterations)), np.diff([0, *chances, 1]))
    if not may_stick:
        assert_mean(iterations, theory.expected_iterations(n, **setting))


def test_the_successes_of_lucas_liu_and_perez_liebana():
    counts = pd.read_csv(ROOT / "studies/lucas-successes.csv", comment="#")
    assert counts.k.tolist() == list(range(1, 51))
    chances = np.array([
        theory.success_probability(
            10, "250/reevaluation_k", "one-bit", "gaussian(sigma=1)", problem="OneMax",
            reevaluation=f"resample(k={k}, parent=renewed)", stop="parent",
        )
        for k in counts.k
    ])  # fmt: skip
    errors = (counts.parent - 10_000 * chances) / np.sqrt(10_000 * chances * (1 - chances))
    assert errors.abs().max() < stats.norm.isf(0.01 / 2 / 50)  # each count, at 1% for all
    assert stats.chi2.sf((errors**2).sum(), 50) > 0.01
    assert abs(errors.sum()) / math.sqrt(50) < stats.norm.isf(SIGNIFICANCE / 2)


def test_a_target_that_every_string_meets_takes_no_time():
    setting = {"problem": "OneMax", "noise": "bitwise(q=1)", "target": 0}
    for policy in ("never", "always"):
        assert theory.expected_iterations(5, reevaluation=policy, **setting) == 0
        assert theory.runtime_quantile(5, 0.9, reevaluation=policy, **setting) == 0


def test_linked_parameters():
    setting = {"problem": "jump(k=optimizer_lambda/2)", "optimizer": "mu-plus-lambda(lambda=4)"}
    linked = theory.expected_iterations(5, noise="bitwise(q=problem_k/2)", stop="held", **setting)
    assert linked == pytest.approx(20.3933682)
    by_name, by_number = (
        theory.expected_iterations(9, target=it, **setting) for it in ("n-problem_k/2", 8)
    )
    assert by_name == by_number


def test_a_random_problem_needs_a_target_and_says_which_instance_it_is():
    spec, setting = "distorted-one-max(p=0.3, height=2, heights=uniform)", {"target": 4.5}
    with pytest.warns(NoisyIOHWarning, match="for instance 1"):
        by_name = theory.expected_iterations(5, problem=spec, **setting)
    first, second = (
        theory.expected_iterations(5, problem=noisy_ioh.get_problem(spec, 5, instance), **setting)
        for instance in (1, 2)
    )
    assert by_name == pytest.approx(first) and first != pytest.approx(second)


def test_the_comma_ea_says_that_it_renews_nothing():
    setting = {"problem": "OneMax", "noise": "bitwise(q=1)", "stop": "parent"}
    with pytest.warns(NoisyIOHWarning, match="re-evaluates no parent"):
        mean = theory.expected_iterations(
            5, optimizer="mu-comma-lambda(lambda=4)", reevaluation="always", **setting
        )
    assert mean == pytest.approx(11.0297293)


def test_a_plugin_that_holds_a_built_in_name_is_not_taken_for_the_built_in():
    body = "def factory(n, tau: float):\n    return noisy_ioh.Algorithm(lambda run, tau: 0, (tau,))"
    noisy_ioh.load_plugin(write_plugin(body, "register_optimizers", "threshold"))
    with pytest.raises(NoisyIOHError, match="does not cover this optimizer"):
        theory.expected_iterations(5, optimizer="threshold(tau=0)")
    ours = theory.expected_iterations(5, problem="OneMax", optimizer="built-in:threshold(tau=0)")
    assert ours == pytest.approx(16.1063658)


@pytest.mark.parametrize(
    ("n", "setting", "cause"),
    [
        (8, {"optimizer": "cga(k=9)"}, "does not cover this optimizer"),
        (8, {"optimizer": "mu-plus-lambda(mu=2, lambda=4)"}, "with mu=1"),
        (8, {"optimizer": lambda problem: None}, "does not cover this optimizer"),
        (8, {"stop": "evaluated"}, "the stop rule 'evaluated'"),
        (8, {"stop": "parnet"}, "Did you mean 'parent'"),
        (8, {"noise": "gaussian", "reevaluation": "always", "stop": "confirmed"}, "never met"),
        (8, {"noise": "gaussian", "optimizer": "threshold(tau=1)"}, "under this policy"),
        (8, {"noise": "gaussian(sigma=1e-9)", "optimizer": "mu-comma-lambda(lambda=2)"}, "weak"),
        (8, {"target": "n+1"}, "target 9 is unreachable"),
        (8, {"target": "m"}, "the target"),
        (8, {"target": "noise_sigma"}, "this setting lacks"),
        (8, {"optimizer": "threshold(tau=2)", "mutation": "one-bit"}, "infinite"),
        (100, {"reevaluation": "resample(k=10^5)"}, "too large at n=100 with 100,000 samples"),
        (100, {"reevaluation": "resample(k=10^6, by=median)"}, "too large"),
        (500, {"noise": "gaussian", "optimizer": "mu-comma-lambda(lambda=10^4)"}, "too large"),
    ],
)
def test_refusals(n, setting, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        theory.expected_iterations(n, **({"problem": "OneMax", "noise": "bitwise(q=1)"} | setting))


def test_the_estimate_tells_cheap_calls_from_dear_ones():
    setting = {"problem": "OneMax", "noise": "bitwise(q=1)", "reevaluation": "resample(k=3)"}
    for estimate in (
        seconds_for_mean,
        lambda case: distributions.seconds_for_chances(case, 1000),
        lambda case: distributions.seconds_for_chances(case, 4000, 1000),
    ):
        small, large, endless = (estimate(case_of(n, **setting)) for n in (10, 1000, 10**5))
        assert small < 1 and 100 < large < endless == math.inf


def test_a_quantile_that_is_out_of_reach_does_not_wait_for_the_mean():
    with pytest.raises(NoisyIOHError, match="too large at n=4096 for a quantile"):
        theory.runtime_quantile(4096, 0.5, noise="bitwise(q=1)")


def test_the_command():
    output = cli(
        "theory", "--problem", "OneMax", "--n", 5, "--noise", "bitwise(q=optimizer_lambda/4)",
        "--optimizer", "mu-plus-lambda(lambda=[2,4])", "--optimizer", "mu-comma-lambda(lambda=4)",
        "--stop", "held", "--target", "n-0.5", "--within", "20/optimizer_lambda",
        "--csv", "exact.csv",
    )  # fmt: skip
    assert "15.7789032" in output and "11.0297293" in output
    table = pd.read_csv("exact.csv", na_values="-")
    assert table[["optimizer_lambda", "noise_q"]].values.tolist() == [[2, 0.5], [4, 1], [4, 1]]
    assert set(zip(table.stop, table.target, strict=True)) == {("held", 4.5)}
    chance = theory.success_probability(
        5, 10, noise="bitwise(q=0.5)", problem="OneMax", optimizer=table.optimizer[0], stop="held"
    )
    assert table.success_probability[0] == pytest.approx(chance)


def test_the_papers_extras_are_for_its_own_setting():
    for flag in ("--stop=parent", "--target=3", "--optimizer=threshold(tau=1)"):
        assert "are for the paper's" in cli("theory", "--n=4", "--max-q", flag, fails=True)
