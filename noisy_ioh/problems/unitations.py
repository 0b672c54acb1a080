"""Built-in problems. u is the number of ones, and z = n - u."""

from collections.abc import Callable

import numpy as np

from ..core.validation import whole_number
from ..specs.labels import described
from .forms import Unitation


@described("Jump", k="gap size k")
def jump(n: int, k: int) -> Unitation:
    """OneMax with a gap of width k before the optimum, in which the slope leads away."""
    u, k = np.arange(n + 1), whole_number("k", k, 1, n)
    return Unitation(np.where((u <= n - k) | (u == n), k + u, n - u))


@described("Cliff", d="cliff depth d")
def cliff(n: int, d: int) -> Unitation:
    """OneMax that drops by d - 1/2 after n - d ones."""
    u, d = np.arange(n + 1), whole_number("d", d, 1, n)
    return Unitation(np.where(u <= n - d, u, u - d + 0.5))


@described("Plateau", k="plateau width k")
def plateau(n: int, k: int) -> Unitation:
    """OneMax that is flat from n - k ones until just before the optimum."""
    u, k = np.arange(n + 1), whole_number("k", k, 1, n)
    return Unitation(np.where(u == n, n, np.minimum(u, n - k)))


@described("Hurdle", w="hurdle width w")
def hurdle(n: int, w: int) -> Unitation:
    """A local optimum at every w-th number of zeros."""
    z, w = n - np.arange(n + 1), whole_number("w", w, 1, n)
    return Unitation(-np.ceil(z / w) - z % w / w)


@described("Trap")
def trap(n: int) -> Unitation:
    """OneMax, except that all zeros is best."""
    return Unitation(np.append(n + 1, np.arange(1, n + 1)))


@described("TwoMax")
def two_max(n: int) -> Unitation:
    """The number of ones or of zeros, whichever is larger."""
    u = np.arange(n + 1)
    return Unitation(np.maximum(u, n - u))


FACTORIES: dict[str, Callable[..., object]] = {
    "jump": jump,
    "cliff": cliff,
    "plateau": plateau,
    "hurdle": hurdle,
    "trap": trap,
    "two-max": two_max,
}
