"""Noise on values, and order statistics, for any kernel."""

import math
from typing import Any

from ...core.arrays import Floats, Rng
from ...core.jit import inlined
from ...operators.forms import DISTRIBUTIONS, ValueNoise
from ...problems.landscape import Landscape

FLIP_NOISE, ASYMMETRIC_NOISE, USER_PRIOR_NOISE, USER_POSTERIOR_NOISE = range(4)
GAUSSIAN_NOISE, CAUCHY_NOISE, UNIFORM_NOISE = range(4, 7)


def value_noise_fields(noise: ValueNoise, landscape: Landscape) -> dict[str, float]:
    """The noise acts on the instance's rescaled value, but kernels on the fitness."""
    return {
        "noise_kind": GAUSSIAN_NOISE + DISTRIBUTIONS.index(noise.distribution),
        "multiplicative": noise.multiplicative,
        "noise_scale": noise.scale if noise.multiplicative else noise.scale / landscape.scale,
        "noise_offset": landscape.offset / landscape.scale,
    }


@inlined
def with_value_noise(fields: Any, true: float, rng: Rng) -> float:
    if fields.noise_kind == GAUSSIAN_NOISE:
        z = rng.standard_normal()
    elif fields.noise_kind == CAUCHY_NOISE:
        z = math.tan(math.pi * (rng.random() - 0.5))
    else:
        z = 2 * rng.random() - 1
    factor = true + fields.noise_offset if fields.multiplicative else 1.0
    return float(true + fields.noise_scale * z * factor)


@inlined
def ranked(values: Floats, size: int, rank: int) -> float:
    """What sorting the first `size` would put at `rank`. Smaller values end up before it."""
    low, high = 0, size - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = (i if j < rank else low), (j if rank < i else high)
    return float(values[rank])


@inlined
def median(values: Floats) -> float:
    """In place; numpy's median would allocate in every iteration."""
    middle = len(values) // 2
    upper = ranked(values, len(values), middle)
    below = upper if len(values) % 2 else values[0]
    for i in range(middle):
        below = max(below, values[i])
    return float(below + upper) / 2
