"""Rounding an EDA's frequencies to the solution that it holds."""

import numpy as np

from ..core.arrays import Floats, Rng
from ..core.manners import Manner

_SLACK = 1e-9  # steps of 1/k that lead back to one half may miss it by rounding


def rounding_thresholds(n: int, rng: Rng, manner: Manner) -> Floats:
    """A bit is 1 where its frequency is above these. A coin for each bit settles one half.

    The coins come from far ahead in the run's stream, which does not advance.
    """
    if manner.holds_half_as_zero:
        return np.full(n, 0.5 + _SLACK)
    heads = rng.bit_generator.jumped().random_raw(n) >> 63  # type: ignore[attr-defined]
    return np.where(heads, 0.5 - _SLACK, 0.5 + _SLACK)
