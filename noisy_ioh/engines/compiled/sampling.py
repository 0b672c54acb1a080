"""What all kernels share of noise and resampling."""

import math
from typing import Any

import numpy as np

from ...core.arrays import Floats, Rng
from ...jit.kernels import at, inlined
from ...operators.flips import AsymmetricFlip, FlipCounts
from ...operators.forms import DISTRIBUTIONS, ValueNoise, is_posterior
from ..run_setup import RunSetup

FLIP_NOISE, ASYMMETRIC_NOISE, USER_PRIOR_NOISE, USER_POSTERIOR_NOISE = range(4)
GAUSSIAN_NOISE, CAUCHY_NOISE, UNIFORM_NOISE = range(4, 7)


def operator_fields(setup: RunSetup) -> dict[str, float]:
    """Describe the policy and the noise as fields of a kernel's record."""
    landscape, noise, policy = setup.landscape, setup.noise, setup.policy
    fields: dict[str, float] = {
        "renew_probability": policy.probability * setup.algorithm.renews,
        "renew_every": policy.every,
        "samples": policy.samples,
        "median": policy.aggregate == "median",
    }
    if isinstance(noise, FlipCounts):
        return fields
    if isinstance(noise, AsymmetricFlip):
        return fields | {"noise_kind": ASYMMETRIC_NOISE, "noise_scale": noise.q}
    if not isinstance(noise, ValueNoise):
        kind = USER_POSTERIOR_NOISE if is_posterior(noise) else USER_PRIOR_NOISE
        return fields | {"noise_kind": kind}
    # The noise acts on the instance's rescaled value, but kernels on the fitness.
    return fields | {
        "noise_kind": GAUSSIAN_NOISE + DISTRIBUTIONS.index(noise.distribution),
        "multiplicative": noise.multiplicative,
        "noise_scale": noise.scale if noise.multiplicative else noise.scale / landscape.scale,
        "noise_offset": landscape.offset / landscape.scale,
    }


def flip_tables(mutation: object, noise: object) -> Floats:
    """Return the cumulative distributions of the flip counts. Other operators get no flips."""
    tables = [o.probabilities if isinstance(o, FlipCounts) else [1] for o in (mutation, noise)]
    rows = np.ones((2, max(5, *map(len, tables))))
    for row, probabilities in zip(rows, tables, strict=True):
        row[: len(probabilities) - 1] = np.cumsum(probabilities[:-1])
    return rows


@inlined
def flip_count(table: Floats, row: int, rng: Rng) -> int:
    """Draw from a row of `flip_tables`."""
    if table[row, 0] == 1:
        return 0
    draw = rng.random()
    if draw < table[row, 0]:
        return 0
    # Without branches at first, as the loop over the flips is hard enough to predict.
    count = 1 + int(draw >= table[row, 1]) + int(draw >= table[row, 2]) + int(draw >= table[row, 3])
    while draw >= table[row, at(count)]:
        count += 1
    return count


@inlined
def unit_noise(fields: Any, rng: Rng) -> float:
    """Draw from the value noise's distribution, at scale 1."""
    if fields.noise_kind == GAUSSIAN_NOISE:
        return rng.standard_normal()
    if fields.noise_kind == CAUCHY_NOISE:
        return math.tan(math.pi * (rng.random() - 0.5))
    return 2 * rng.random() - 1


@inlined
def with_noise(fields: Any, true: float, z: float) -> float:
    factor = true + fields.noise_offset if fields.multiplicative else 1.0
    return float(true + fields.noise_scale * z * factor)


@inlined
def ranked(values: Floats, size: int, rank: int) -> float:
    """Return what sorting the first `size` would put at `rank`. Smaller values end up before it."""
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
def mean(values: Floats, total: float) -> float:
    """`total` is their sum, which may have overflowed."""
    if math.isfinite(total):
        return total / len(values)
    total = 0.0
    for value in values:
        total += value / len(values)
    return total


@inlined
def median(values: Floats) -> float:
    """It reorders the values, as numpy's median would allocate in every iteration."""
    middle = len(values) // 2
    upper = ranked(values, len(values), middle)
    below = upper if len(values) % 2 else values[0]
    for i in range(middle):
        below = max(below, values[i])
    return float(below / 2 + upper / 2)  # their sum might overflow
