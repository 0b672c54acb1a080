"""The compact genetic algorithm."""

import numpy as np

from ..core.errors import NoisyIOHError
from ..specs.labels import described
from .form import Algorithm, Run, bits_to_read, border_of, calls, each_bit, within_borders


@calls("sample", "measure", "select", "bits_to_read")
def evolve(run: Run, k: float, border: float) -> None:
    frequencies, pair = np.full(run.n, 0.5), np.empty(2, np.int64)
    selected = pair[:0]
    while run.goes_on(selected, frequencies):
        for i in range(2):
            pair[i] = run.sample(frequencies)
            run.measure(pair[i])
        run.select(pair, 1)
        selected = pair[:1]
        winner, loser = bits_to_read(run, pair[0]), bits_to_read(run, pair[1])
        for i in each_bit(len(frequencies)):
            moved = frequencies[i] + np.int32(winner[i] - loser[i]) * (1 / k)
            frequencies[i] = within_borders(moved, border)


@described("cGA", k="hypothetical population size K")
def cga(n: int, k: float) -> Algorithm:
    """Frequencies move by 1/k toward the better-looking of two samples."""
    if k < 1:
        raise NoisyIOHError(f"k must be at least 1, but is {k:g}")
    return Algorithm(evolve, (k, border_of(n)), parents=0, offspring=2, mutates=False, renews=False)


FACTORIES = {"cga": cga}
