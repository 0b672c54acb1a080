"""LeadingOnes without re-evaluation: the exact mean, and how far the chain must be followed."""

import math

import numpy as np

from ..core.arrays import Floats
from ..core.errors import NoisyIOHError
from ..operators.moves import log_factorials
from .model import Flips, Model, Operator, TooLarge, in_range, model_of

RELATIVE_ERROR = 1e-9
MAX_SECONDS = 300.0
_LONGEST_TAIL = 40  # a longer one is all ones too seldom to change a mean


def noise_free_iterations(n: int, mutation: Operator = "standard(chi=1)") -> float:
    """The mean is n^2/2 for one-bit mutation, and else Boettcher, Doerr and Neumann's formula."""
    flips = model_of(n, mutation, "none").mutation
    if not flips.independent:
        return n**2 / 2 / flips.mean
    p, exponent = flips.rate, -n * math.log1p(-flips.rate)
    return in_range(math.inf if exponent > 700 else (1 - p) * math.expm1(exponent) / (2 * p) / p)


def optimal_chi(n: int, noise: Operator = "none") -> float:
    """Find the chi of standard mutation, with rate chi/n, that minimises `expected_iterations`."""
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


def solve(model: Model) -> float:
    """Return the exact mean, following as many zeros in the prefix as its accuracy needs."""
    n, noise = model.n, model.noise
    if noise.mean == (n if noise.independent else 1):
        raise NoisyIOHError(
            "this noise disturbs every evaluation, so the optimum never shows its value and the "
            "expected runtime is infinite"
        )
    zeros, step = _cut_off(model)
    value = _solve_up_to(model, zeros)
    while step and zeros < n:
        # Each step adds a tenth of the one before, so what is left is below the last change.
        zeros, previous = min(n, zeros + step), value
        value = _solve_up_to(model, zeros)
        if abs(value - previous) <= RELATIVE_ERROR * value:
            break
    return value


def _cut_off(model: Model) -> tuple[int, int]:
    """Return the most zeros to follow at first, and the step by which to raise that, if any."""
    n, mutation, noise = model.n, model.mutation, model.noise
    if not noise.independent:
        return int(noise.mean > 0), 0
    # States with j zeros weigh in like ratio^j. With one-bit mutation it is 1/j: all of them count.
    ratio = noise.rate / (mutation.rate + noise.rate - 2 * mutation.rate * noise.rate)
    if not mutation.independent or ratio >= 1:
        return n, 0
    zeros = min(n, math.ceil(math.log(RELATIVE_ERROR * (1 - ratio)) / math.log(ratio)) + 1)
    return zeros, max(2, math.ceil(math.log(0.1) / math.log(ratio)))


def _seconds_up_to(model: Model, zeros: int) -> float:
    reach = zeros if model.mutation.independent else 1
    per_system = (zeros + 1) * (10 * reach**2 + 100)
    terms = 0 if model.confirming else min(model.n, _LONGEST_TAIL) ** 2 / 2
    return 1e-9 * (model.n * (per_system + 2e4) + terms * per_system / 2)


def seconds_for(model: Model) -> float:
    zeros, step = _cut_off(model)
    return _seconds_up_to(model, min(model.n, zeros + step))


def _solve_up_to(model: Model, zeros: int) -> float:
    n = model.n
    reach = zeros if model.mutation.independent else 1
    if _seconds_up_to(model, zeros) > MAX_SECONDS:
        raise TooLarge(
            f"the exact chain is too large here: n={n} with up to {zeros} zeros in the prefix"
        )
    from .prefix_levels import solve_level

    factorials, entering = log_factorials(zeros + 1), np.zeros((1, zeros + 2))
    for level in range(n, -1, -1):
        length, tail = min(level + 1, n), _tail(model, n - level - 1)
        entering = solve_level(
            level,
            level == n,
            model.mutation.log_pattern(length, 2 * reach + 2),
            model.noise.log_pattern(length, zeros + 2),
            reach,
            2 * reach + 1 if model.mutation.independent else 1,
            factorials,
            entering[: len(tail)],
            tail,
        )
    return in_range(float(entering[0, 0]))


def _tail(model: Model, length: int) -> Floats:
    """Describe the tail for `solve_level`. Where it ends no run, only its mean is needed."""
    if model.confirming or not 0 <= length < _LONGEST_TAIL:
        return np.array([[1.0, 0.0, 0.0]])
    rate, terms = model.mutation.rate, np.arange(length + 1)
    shares = [math.comb(length, r) / 2**length for r in range(length + 1)]
    if model.mutation.independent:
        return np.column_stack([(1 - 2 * rate) ** terms, 0 * terms, shares])
    return np.column_stack([np.ones(length + 1), 2 * rate * terms, shares])
