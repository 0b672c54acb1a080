"""Exact expected runtimes, and how far the chain must be followed to get them."""

import math

import numpy as np

from ..core.errors import NoisyIOHError
from .model import Flips, Model, Operator, model_of

RELATIVE_ERROR = 1e-9
MAX_WORK = 3e11  # in arithmetic steps: a few minutes


def expected_iterations(
    n: int, mutation: Operator = "standard(chi=1)", noise: Operator = "none"
) -> float:
    """The exact mean, to a relative error of 1e-9, for the paper's mutations and noises."""
    return solve(model_of(n, mutation, noise))


def noise_free_iterations(n: int, mutation: Operator = "standard(chi=1)") -> float:
    """n^2/2 for one-bit mutation; for standard mutation, Boettcher, Doerr and Neumann's formula."""
    flips = model_of(n, mutation, "none").mutation
    if not flips.independent:
        return n**2 / 2 / flips.mean
    p, exponent = flips.rate, -n * math.log1p(-flips.rate)
    return _in_range(math.inf if exponent > 700 else (1 - p) * math.expm1(exponent) / (2 * p) / p)


def optimal_chi(n: int, noise: Operator = "none") -> float:
    """The chi of standard mutation, whose rate is chi/n, that minimises `expected_iterations`."""
    from scipy.optimize import minimize_scalar

    flips = model_of(n, "one-bit", noise).noise
    low, high = min(0.5, n / 8), min(4 + 2 * flips.mean, 0.999 * n)
    best = minimize_scalar(
        lambda chi: math.log(solve(Model(n, Flips(n, True, chi), flips))),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-5},
    )
    if not low + 1e-4 < best.x < high - 1e-4:
        raise NoisyIOHError(f"at n={n} the runtime has no minimum for chi in ({low:g}, {high:g})")
    return float(best.x)


def solve(model: Model, max_work: float = MAX_WORK) -> float:
    n, mutation, noise = model.n, model.mutation, model.noise
    if noise.mean == (n if noise.independent else 1):
        raise NoisyIOHError(
            "this noise disturbs every evaluation, so the optimum is never confirmed and the "
            "expected runtime is infinite"
        )
    if not noise.independent:
        return _solve_up_to(model, int(noise.mean > 0), max_work)
    # States with j zeros weigh in like ratio^j. With one-bit mutation it is 1/j: all of them count.
    ratio = noise.rate / (mutation.rate + noise.rate - 2 * mutation.rate * noise.rate)
    if not mutation.independent or ratio >= 1:
        return _solve_up_to(model, n, max_work)
    step = max(2, math.ceil(math.log(0.1) / math.log(ratio)))
    zeros = min(n, math.ceil(math.log(RELATIVE_ERROR * (1 - ratio)) / math.log(ratio)) + 1)
    value = _solve_up_to(model, zeros, max_work)
    while zeros < n:
        # Each step adds a tenth of the one before, so what is left is below the last change.
        zeros, previous = min(n, zeros + step), value
        value = _solve_up_to(model, zeros, max_work)
        if abs(value - previous) <= RELATIVE_ERROR * value:
            break
    return value


def _solve_up_to(model: Model, zeros: int, max_work: float) -> float:
    n = model.n
    reach = zeros if model.mutation.independent else 1
    if n * (zeros + 1) * (10 * reach**2 + 100) + 2e4 * n > max_work:
        raise NoisyIOHError(
            f"the exact chain is too large here: n={n} with up to {zeros} zeros in the prefix"
        )
    from .chain import solve_level

    log_factorials = np.array([math.lgamma(k + 1) for k in range(zeros + 2)])
    entering = np.zeros(zeros + 2)
    for level in range(n, -1, -1):
        length = min(level + 1, n)
        entering = solve_level(
            level,
            level == n,
            model.mutation.log_pattern(length, 2 * reach + 2),
            model.noise.log_pattern(length, zeros + 2),
            reach,
            2 * reach + 1 if model.mutation.independent else 1,
            log_factorials,
            entering,
        )
    return _in_range(float(entering[0]))


def _in_range(value: float) -> float:
    if not 0 < value < 1e290:
        raise NoisyIOHError("the expected runtime is out of numeric range: above 1e290")
    return value
