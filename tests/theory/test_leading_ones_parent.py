"""The stop rule `parent` on the active prefix, where the bits after it matter too."""

import numpy as np
import pytest

from noisy_ioh import NoisyIOHError, Objective, theory
from noisy_ioh.theory.cases import case_of
from noisy_ioh.theory.prefix_matrix import prefix_matrix


@pytest.mark.parametrize("n", [1, 2, 6])
@pytest.mark.parametrize("mutation", ["one-bit", "standard(chi=0.5)", "standard(chi=0.7*n)"])
@pytest.mark.parametrize("noise", ["one-bit(q=0.6)", "bitwise(q=0.9)"])
def test_against_the_chain_on_all_strings(n, mutation, noise):
    setting, times = {"mutation": mutation, "noise": noise, "stop": "parent"}, [0, 1, 5, 40, 300]
    strings = {"problem": Objective(lambda x: x.cumprod().sum(), n), **setting}
    mean = theory.expected_iterations(n, **setting)
    assert mean == pytest.approx(theory.expected_iterations(n, **strings), rel=1e-10)
    assert mean < theory.expected_iterations(n, mutation, noise)
    chances = theory.success_probability(n, times, **setting)
    assert chances == pytest.approx(theory.success_probability(n, times, **strings), abs=1e-10)


@pytest.mark.parametrize(
    ("n", "mutation", "noise"),
    [
        (14, "one-bit", "bitwise(q=0.05)"),
        pytest.param(45, "standard", "one-bit(q=0.7)", marks=pytest.mark.slow),
    ],
)
def test_the_matrix_gives_the_mean_that_the_terms_of_the_tail_give(n, mutation, noise):
    """The two share no treatment of the tail. At n=45, both leave out the longest tails."""
    model = case_of(n, mutation, noise, stop="parent").prefix_model
    moves, start = prefix_matrix(model, n + 1 if "bitwise" in noise else 2, 1e-10)
    np.fill_diagonal(moves, 0)
    rates = moves.sum(axis=1)
    visits = np.linalg.solve(np.eye(len(rates)) - moves[:, :-2].T / rates, start[:-2])
    ours = theory.expected_iterations(n, mutation, noise, stop="parent")
    assert ours == pytest.approx((visits / rates).sum(), rel=1e-9)


@pytest.mark.slow
def test_taking_rare_states_tails_as_uniform_keeps_the_stated_error():
    model = case_of(18, "standard", "bitwise(q=0.5)", stop="parent").prefix_model
    sizes, curves = [], []
    for error in (1e-10, 0):
        moves, state = prefix_matrix(model, 8, error)
        matrix = np.pad(moves, [(0, 2), (0, 0)])
        matrix[np.diag_indices(len(matrix))] += 1 - matrix.sum(axis=1)
        sizes.append(len(matrix))
        curves.append([(state := state @ matrix)[-1] for _ in range(600)])
    assert sizes[0] < 0.7 * sizes[1] and curves[1][-1] > 0.7
    assert curves[0] == pytest.approx(curves[1], abs=2e-10)


def test_what_comes_to_the_same_is_covered_at_any_size():
    noise = "one-bit(q=0.5)"
    expected = theory.expected_iterations(30, noise=noise, stop="parent")
    for same in (
        {"stop": "held"},
        {"stop": "parent", "target": "n-0.5"},
        {"stop": "parent", "optimizer": "mu-plus-lambda(lambda=1)"},
        {"stop": "parent", "optimizer": "threshold(tau=0)"},
    ):
        assert theory.expected_iterations(30, noise=noise, **same) == expected


@pytest.mark.parametrize(
    ("setting", "name"),
    [
        ({"optimizer": "mu-plus-lambda(lambda=2)"}, r"the \(1\+lambda\) EA"),
        ({"optimizer": "mu-comma-lambda(lambda=2)"}, r"the \(1,lambda\) EA"),
        ({"optimizer": "threshold(tau=1)"}, "a threshold"),
        ({"target": "n-1"}, "a target below the optimum"),
        ({"reevaluation": "resample(k=3)"}, "resampling"),
        ({"reevaluation": "always"}, "re-evaluation"),
        ({"reevaluation": "always", "noise": "gaussian"}, "Gaussian noise or re-evaluation"),
    ],
)
def test_the_rest_is_refused_by_name(setting, name):
    with pytest.raises(NoisyIOHError, match=f"does not cover {name} here.*past n=10"):
        theory.expected_iterations(11, **({"noise": "bitwise(q=1)", "stop": "parent"} | setting))
