import decimal
import itertools
from collections import defaultdict
from decimal import Decimal

import numpy as np
import pytest

from noisy_ioh import FlipCounts, NoisyIOHError, theory
from noisy_ioh.theory.leading_ones import _solve_up_to
from noisy_ioh.theory.model import model_of
from tests.helpers import exact_rows


@pytest.mark.parametrize(
    ("n", "mutation", "noise", "policy", "exact"),
    [
        pytest.param(*row, marks=[pytest.mark.slow] * (row[0] > 64 and "q=1)" in row[2]))
        for row in exact_rows()
        if row[3] in ("never", "always")
    ],
)
def test_reference_values(n, mutation, noise, policy, exact):
    ours = theory.expected_iterations(n, mutation, noise, reevaluation=policy)
    assert ours == pytest.approx(exact, rel=1e-7)


def brute_force(n, mutation, noise):
    """The chain over all (string, stored value). Operators map a mask's weight to its chance."""
    strings = np.array(list(itertools.product((0, 1), repeat=n)))
    distances = (strings[:, None] != strings[None]).sum(axis=2)
    fitness = np.cumprod(strings, axis=1).sum(axis=1)
    shown = noise(distances) @ (fitness[:, None] == np.arange(n + 1))
    offspring = mutation(distances)[:, :, None] * shown
    accepted = np.arange(n + 1)[:, None] <= np.arange(n + 1)
    moves = (offspring[:, None] * accepted[None, :, None]).reshape(shown.size, shown.size)
    live = np.flatnonzero(shown.ravel()[:-1] > 0)  # the last state is the confirmed optimum
    system = np.diag(moves.sum(axis=1)) - moves
    times = np.linalg.solve(system[np.ix_(live, live)], np.ones(len(live)))
    return shown.ravel()[live] @ times / 2**n


@pytest.mark.parametrize("n", [2, 3, 4, 5, 6])
@pytest.mark.parametrize("mutation", ["one-bit", "standard(chi=1.3)"])
@pytest.mark.parametrize("noise", ["one-bit(q=0.7)", "bitwise(q=0.7)", "bitwise(q=1.8)"])
def test_against_the_chain_over_all_strings(n, mutation, noise):
    def independent(mean):
        return lambda k: (mean / n) ** k * (1 - mean / n) ** (n - k)

    operators = {
        "one-bit": lambda k: (k == 1) / n,
        "standard(chi=1.3)": independent(1.3),
        "one-bit(q=0.7)": lambda k: 0.3 * (k == 0) + 0.7 * (k == 1) / n,
        "bitwise(q=0.7)": independent(0.7),
        "bitwise(q=1.8)": independent(1.8),
    }
    expected = brute_force(n, operators[mutation], operators[noise])
    assert theory.expected_iterations(n, mutation, noise) == pytest.approx(expected, rel=1e-8)


def one_bit_in_decimals(n, q):
    """The reduced chain for one-bit mutation and bitwise noise, by schoolbook elimination."""
    w, entering = Decimal(q) / n, defaultdict(Decimal)
    for s in range(n, -1, -1):
        t, bits = min(s + 1, n), (0, 1) if s < n else (0,)
        pattern = [w**k * (1 - w) ** (t - k) for k in range(t + 2)]
        rows, states = {}, [(j, b) for j in range(s == n, s + 1) for b in bits]
        for j, b in states:
            row = rows[j, b] = defaultdict(Decimal, cost=Decimal(1))
            for ways, k, c in ((j, j - 1, b), (s - j, j + 1, b), (t - s, j, 1 - b), (n - t, j, b)):
                if ways:
                    stays = pattern[k + c] * ways / n
                    row[j, b] += stays + (pattern[k + 1 - c] * ways / n if s < n else 0)
                    row[k, c] -= stays
                    row["cost"] += entering[k + 1 - c] * ways / n
            if s == n:
                row.pop((0, 0), None)
        for place, state in reversed(list(enumerate(states))):
            for lower in states[max(0, place - 3) : place]:
                factor = rows[lower].pop(state, 0) / rows[state][state]
                for key, value in rows[state].items():
                    if key != state:
                        rows[lower][key] -= factor * value
        times = defaultdict(Decimal)
        for state in states:
            row = rows[state]
            known = sum(v * times[key] for key, v in row.items() if key not in (state, "cost"))
            times[state] = (row["cost"] - known) / row[state]
        here = [pattern[k] * times[k, 0] + pattern[k + 1] * times[k, 1] for k in range(s + 1)]
        halves = [(v + entering[k] + entering[k + 1]) / 2 for k, v in enumerate(here)]
        entering = defaultdict(Decimal, enumerate(here if s == n else halves))
    return float(entering[0])


@pytest.mark.slow
def test_probabilities_far_below_the_smallest_float():
    with decimal.localcontext(prec=60):  # (q/n)^n is 1e-421 here
        expected = one_bit_in_decimals(150, "0.234375")
    ours = theory.expected_iterations(150, "one-bit", "bitwise(q=0.234375)")
    assert ours == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("chi", "q"), [(1, 0.01), (1, 1), (3, 2), (0.5, 0.7)])
def test_the_cut_off_keeps_its_stated_error(chi, q):
    specs = f"standard(chi={chi})", f"bitwise(q={q})"
    uncut = _solve_up_to(model_of(100, *specs), 100)
    assert theory.expected_iterations(100, *specs) == pytest.approx(uncut, rel=1e-9)


@pytest.mark.parametrize("mutation", ["one-bit", "standard", "standard(chi=2.5)"])
def test_noise_free_formulas_equal_the_chain(mutation):
    exact = theory.expected_iterations(300, mutation)
    assert theory.noise_free_iterations(300, mutation) == pytest.approx(exact, rel=1e-10)


def test_operator_objects_are_understood():
    objects = FlipCounts.binomial(8, 1 / 8), FlipCounts({0: 0.5, 1: 0.5})
    expected = theory.expected_iterations(8, "standard", "one-bit(q=0.5)")
    assert theory.expected_iterations(8, *objects) == expected


@pytest.mark.slow
def test_optimal_chi():
    assert theory.optimal_chi(2000) == pytest.approx(1.5936, abs=2e-3)  # the known limit
    chi = theory.optimal_chi(32, "bitwise(q=1)")
    left, best, right = (
        theory.expected_iterations(32, f"standard(chi={chi + step})", "bitwise(q=1)")
        for step in (-0.001, 0, 0.001)
    )
    assert left > best < right


@pytest.mark.parametrize(
    ("n", "mutation", "noise", "cause"),
    [
        (11, "heavy-tailed", "none", "does not cover"),
        (8, "standard", "gaussian", "does not cover"),
        (11, FlipCounts({2: 1}), "none", "does not cover"),
        (8, "standard", "one-bit(q=1)", "infinite"),
        (8, "standard(chi=8)", "none", "strictly between"),
        (8, "standard", "bitwise(q=9)", "probability"),
        (8, "standard(q=1)", "none", "unknown parameter"),
        (5000, "standard", "bitwise(q=50)", "too large"),
        (2000, "standard(chi=1000)", "none", "numeric range"),
        (0, "standard", "none", "whole number"),
    ],
)
def test_refusals(n, mutation, noise, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        theory.expected_iterations(n, mutation, noise)
