import math

import pytest

from noisy_ioh import NoisyIOHError, theory


def test_one_bit_bound():
    assert theory.one_bit_bound(10, 0.5) == 601.5
    for q in (0, 0.3, 0.9):
        exact = theory.expected_iterations(50, "one-bit", f"one-bit(q={q})")
        assert exact < theory.one_bit_bound(50, q)


def test_the_best_constant_makes_condition_two_an_equation():
    n, chi, q = 100, 1.2, 0.2
    r, c = chi + q - 2 * chi * q / n, theory.bitwise_constant(q, chi, n)
    assert -math.log(1 - q / r) / math.log(r / q) == pytest.approx((1 - c) * math.exp(-1.4))
    bound = theory.bitwise_bound(n, q, chi)
    assert bound == pytest.approx(n**2 / c * (math.exp(1.4) / chi + q * math.exp(2.8) / chi**2))
    assert theory.expected_iterations(n, "standard(chi=1.2)", "bitwise(q=0.2)") < bound


def test_without_noise_the_bound_is_e_n_squared():
    assert theory.bitwise_bound(10, 0) == pytest.approx(100 * math.e)


def test_no_number_where_the_condition_fails():
    assert theory.bitwise_constant(1) is None
    with pytest.raises(NoisyIOHError, match=r"condition \(ii\) .* fails"):
        theory.bitwise_bound(512, 1)


def test_largest_noise():
    assert round(theory.max_noise(1), 4) == 0.3816
    chi, q = theory.most_tolerant_chi()
    assert (round(chi, 3), round(q, 4)) == (1.401, 0.3976)
    limit = theory.max_noise(1, 16)
    assert theory.bitwise_constant(limit - 1e-6, 1, 16) > 0
    assert theory.bitwise_constant(limit + 1e-6, 1, 16) is None
