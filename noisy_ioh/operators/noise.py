"""Built-in noise models."""

from collections.abc import Callable

from ..core.validation import probability
from ..specs.labels import described
from .flips import AsymmetricFlip, FlipCounts
from .forms import ValueNoise


@described("no noise")
def none(n: int) -> FlipCounts:
    """No noise."""
    return FlipCounts({0: 1})


@described("one-bit noise", vanishes_at_zero=True)
def one_bit(n: int, q: float) -> FlipCounts:
    """With probability q, flip one bit before evaluating."""
    return FlipCounts({1: probability("q", q), 0: 1 - q})


@described("bitwise noise", vanishes_at_zero=True)
def bitwise(n: int, q: float) -> FlipCounts:
    """Flip each bit with probability q/n before evaluating."""
    return FlipCounts.binomial(n, probability("q/n", q / n))


@described("(p,q) noise", p="noise probability p", vanishes_at_zero=True)
def pq(n: int, p: float, q: float) -> FlipCounts:
    """With probability p, flip each bit with probability q/n before evaluating."""
    table = probability("p", p) * bitwise(n, q).probabilities
    table[0] += 1 - p
    return FlipCounts(table)


@described("asymmetric noise", vanishes_at_zero=True)
def asymmetric(n: int, q: float) -> AsymmetricFlip:
    """With probability q, flip a 0-bit or a 1-bit, each kind half the time."""
    return AsymmetricFlip(probability("q", q))


@described("Gaussian noise", vanishes_at_zero=True)
def gaussian(n: int, sigma: float = 1) -> ValueNoise:
    """Add a normal value with mean 0 and standard deviation sigma."""
    return ValueNoise("gaussian", sigma)


@described("Cauchy noise", scale="noise scale", vanishes_at_zero=True)
def cauchy(n: int, scale: float = 1) -> ValueNoise:
    """Add a Cauchy value with median 0 and quartiles at -scale and scale."""
    return ValueNoise("cauchy", scale)


@described("uniform noise", radius="noise radius", vanishes_at_zero=True)
def uniform(n: int, radius: float = 1) -> ValueNoise:
    """Add a uniform real value from [-radius, radius]."""
    return ValueNoise("uniform", radius)


@described("multiplicative Gaussian noise", vanishes_at_zero=True)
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
