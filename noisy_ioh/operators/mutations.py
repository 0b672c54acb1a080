"""Built-in mutations."""

from collections.abc import Callable

import numpy as np

from ..core.errors import NoisyIOHError
from ..core.validation import non_negative, probability, whole_number
from ..specs.labels import described
from .flips import FlipCounts, binomial_weights


@described("one-bit mutation")
def one_bit(n: int) -> FlipCounts:
    """Flip exactly one bit."""
    return FlipCounts({1: 1})


@described("{k}-bit mutation", k="flipped bits k")
def k_bit(n: int, k: int) -> FlipCounts:
    """Flip exactly k distinct bits."""
    return FlipCounts({whole_number("k", k, 1, n): 1})


@described("standard bit mutation")
def standard(n: int, chi: float = 1) -> FlipCounts:
    """Flip each bit with probability chi/n; may flip none."""
    return FlipCounts.binomial(n, probability("chi/n", chi / n))


@described("standard bit mutation with redrawing")
def standard_redraw(n: int, chi: float = 1) -> FlipCounts:
    """Standard bit mutation, drawn again until it flips a bit."""
    table = standard(n, chi).probabilities.copy()
    table[0] = 0
    if not table.any():
        raise NoisyIOHError("chi must be above 0, or no draw ever flips a bit")
    return FlipCounts(table / table.sum())


@described("shift mutation")
def standard_shift(n: int, chi: float = 1) -> FlipCounts:
    """Standard bit mutation; where it flips no bit, flip one."""
    table = np.append(standard(n, chi).probabilities, 0)
    table[:2] = 0, table[0] + table[1]
    return FlipCounts(table)


@described("heavy-tailed mutation", beta="power-law exponent beta", limit="mutation strength limit")
def heavy_tailed(n: int, beta: float = 1.5, limit: int | None = None) -> FlipCounts:
    """Standard bit mutation with chi drawn from 1..limit, or 1..n/2, in proportion to chi^-beta."""
    non_negative("beta", beta)
    largest = max(1, n // 2) if limit is None else whole_number("limit", limit, 1, n)
    table = np.zeros(n + 1)
    for chi in range(1, largest + 1):
        first, weights = binomial_weights(n, chi / n)
        table[first : first + len(weights)] += chi**-beta * weights
    return FlipCounts(table / table.sum())


FACTORIES: dict[str, Callable[..., object]] = {
    "one-bit": one_bit,
    "k-bit": k_bit,
    "standard": standard,
    "standard-redraw": standard_redraw,
    "standard-shift": standard_shift,
    "heavy-tailed": heavy_tailed,
}
