"""The two theorems of Antipov and Doerr (arXiv:2409.00306)."""

import math
from typing import NamedTuple

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_N
from ..core.validation import non_negative, probability, whole_number
from .model import Model


def one_bit_bound(n: int, q: float) -> float:
    """Return the upper bound for one-bit mutation under one-bit noise."""
    n = whole_number("n", n, 1, MAX_N)
    if probability("q", q) == 1:
        raise NoisyIOHError("the one-bit theorem needs q < 1")
    return (1 + q) * n**2 / (1 - q) ** 2 + 3 * q / (2 * (1 - q))


def bitwise_constant(q: float, chi: float = 1, n: int | None = None) -> float | None:
    """Return the largest c in the bitwise theorem's condition (ii), or None where that fails.

    Without n, this is the limit for large n.
    """
    non_negative("q", q)
    _check_chi(chi, n)
    if n is not None:
        probability("q/n", q / n)
    slack = _slack(q, chi, n)
    return slack if slack > 0 else None


def _check_chi(chi: float, n: int | None) -> None:
    size = math.inf if n is None else whole_number("n", n, 1, MAX_N)
    if not 0 < non_negative("chi", chi) <= size:
        raise NoisyIOHError(f"chi must be above 0 and at most n, but is {chi}")


def _slack(q: float, chi: float, n: int | None) -> float:
    if q == 0:
        return 1.0
    r = chi + q - (0 if n is None else 2 * chi * q / n)
    if r <= q:
        return -1.0
    left = -math.log1p(-q / r) / math.log(r / q)
    return 1 - math.exp(min(1, math.log(left) + chi + q))


def bitwise_bound(n: int, q: float, chi: float = 1) -> float:
    """Return the leading term of the bound for standard mutation under bitwise noise.

    The theorem adds an O(n) that is left out here. It is an error where condition (ii) fails.
    """
    c = bitwise_constant(q, chi, n)
    if c is None:
        raise NoisyIOHError(
            f"condition (ii) of the bitwise theorem fails at n={n}, chi={chi:g}, q={q:g}, "
            "so it gives no bound"
        )
    if chi + q > 300:
        raise NoisyIOHError("the bound is out of numeric range")
    ratio = math.exp(chi + q) / chi
    return n**2 / c * (ratio + q * ratio**2)


def max_noise(chi: float = 1, n: int | None = None) -> float:
    """Condition (ii) holds for every q below this. Without n, this is the limit for large n."""
    from scipy.optimize import brentq

    _check_chi(chi, n)
    high = chi if n is None else min(chi, n / 2)  # the condition needs r > 2q
    # In logarithms, because the answer falls like exp(-chi).
    if _slack(1e-300, chi, n) <= 0:
        raise NoisyIOHError(f"the largest q at chi={chi:g} is out of numeric range")
    root = brentq(lambda log: _slack(math.exp(log), chi, n), math.log(1e-300), math.log(high))
    return math.exp(root)


def most_tolerant_chi(n: int | None = None) -> tuple[float, float]:
    """Return the chi at which condition (ii) allows the most noise, and that q."""
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda chi: -max_noise(chi, n),
        bounds=(0.01, min(5, n or 5)),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return float(best.x), float(-best.fun)


class Bound(NamedTuple):
    value: float | None
    remark: str


def paper_bound(model: Model) -> Bound:
    """Return the bound of the theorem that covers the model, or else the reason why none does."""
    n, q, chi = model.n, model.noise.mean, model.chi
    try:
        if chi is None and model.mutation.mean == 1 and not model.noise.independent:
            return Bound(one_bit_bound(n, q), "the one-bit theorem")
        if chi is not None and (model.noise.independent or q == 0):
            value, c = bitwise_bound(n, q, chi), bitwise_constant(q, chi, n)
            return Bound(value, f"the bitwise theorem with c={c:.4g}; its O(n) term is left out")
    except NoisyIOHError as error:
        return Bound(None, str(error))
    return Bound(None, "the paper states no theorem for this mutation with this noise")
