"""Distorted OneMax, in which noise is frozen: a string's bonus never changes within an instance."""

import math
from collections.abc import Callable

import numpy as np

from ..core.arrays import Bits, Floats, Rng
from ..core.streams import GOLDEN, mixed
from ..core.validation import choice, non_negative, probability
from ..specs.labels import described
from .forms import Objective

_HEIGHTS = ("fixed", "uniform", "exponential", "gaussian")


class Distorted:
    """A string's code is the sum of the keys of its ones, and the last key. It seeds the bonus."""

    def __init__(self, n: int, rng: Rng, p: float, height: float, heights: str) -> None:
        self.keys = rng.integers(-(2**63), 2**63, n + 1)
        self.shape = np.array([p, height, _HEIGHTS.index(heights)])

    def __call__(self, x: Bits) -> float:
        with np.errstate(over="ignore"):
            code = self.keys[:-1] @ x + self.keys[-1]
            return float(x.sum() + bonus(code.astype(np.uint64), self.shape))


def uniform_draw(code: np.uint64, number: int) -> float:
    return ((mixed(code + np.uint64(number) * GOLDEN) >> np.uint64(12)) + 0.5) / 2**52


def bonus(code: np.uint64, shape: Floats) -> float:
    p, height, heights = shape[0], float(shape[1]), shape[2]
    if uniform_draw(code, 1) >= p:
        return 0.0
    draw = uniform_draw(code, 2)
    if heights < 2:
        return height * (draw if heights else 1.0)
    if heights == 2:
        return -height * math.log(draw)
    return height * math.sqrt(-2 * math.log(draw)) * math.cos(2 * math.pi * uniform_draw(code, 3))


@described(
    "Distorted OneMax",
    p="distortion probability p",
    height="distortion height",
    words={it: f"{it} heights" for it in _HEIGHTS} | {"gaussian": "Gaussian heights"},
)
def distorted_one_max(
    n: int, rng: Rng, p: float, height: float, heights: str = "fixed"
) -> Objective:
    """OneMax, plus a lasting bonus on a share p of all strings. It needs a target."""
    shape = probability("p", p), non_negative("height", height)
    return Objective(Distorted(n, rng, *shape, choice("value of heights", heights, _HEIGHTS)))


FACTORIES: dict[str, Callable[..., object]] = {"distorted-one-max": distorted_one_max}
