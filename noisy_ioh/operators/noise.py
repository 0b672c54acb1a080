"""Built-in noise models."""

from collections.abc import Callable

from ..core.validation import probability
from .flips import AsymmetricFlip, FlipCounts
from .forms import ValueNoise


def none(n: int) -> FlipCounts:
    """No noise."""
    return FlipCounts({0: 1})


def one_bit(n: int, q: float) -> FlipCounts:
    """With probability q, flip one bit before evaluating."""
    return FlipCounts({1: probability("q", q), 0: 1 - q})


def bitwise(n: int, q: float) -> FlipCounts:
    """Flip each bit with probability q/n before evaluating."""
    return FlipCounts.binomial(n, probability("q/n", q / n))


def pq(n: int, p: float, q: float) -> FlipCounts:
    """With probability p, flip each bit with probability q/n before evaluating."""
    table = probability("p", p) * bitwise(n, q).probabilities
    table[0] += 1 - p
    return FlipCounts(table)


def asymmetric(n: int, q: float) -> AsymmetricFlip:
    """With probability q, flip a 0-bit or a 1-bit, each kind half the time."""
    return AsymmetricFlip(probability("q", q))


def gaussian(n: int, sigma: float = 1) -> ValueNoise:
    """Add a normal value with mean 0 and standard deviation sigma."""
    return ValueNoise("gaussian", sigma)


def cauchy(n: int, scale: float = 1) -> ValueNoise:
    """Add a Cauchy value with median 0 and quartiles at -scale and scale."""
    return ValueNoise("cauchy", scale)


def uniform(n: int, radius: float = 1) -> ValueNoise:
    """Add a uniform real value from [-radius, radius]."""
    return ValueNoise("uniform", radius)


def multiplicative_gaussian(n: int, sigma: float = 0.1) -> ValueNoise:
    """Multiply by a normal value with mean 1 and standard deviation sigma."""
    return ValueNoise("gaussian", sigma, multiplicative=True)


FACTORIES: dict[str, Callable[..., object]] = {
    "none": none,
    "one-bit": one_bit,
    "bitwise": bitwise,
    "pq": pq,
    "asymmetric": asymmetric,
    "gaussian": gaussian,
    "cauchy": cauchy,
    "uniform": uniform,
    "multiplicative-gaussian": multiplicative_gaussian,
}
