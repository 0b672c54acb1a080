"""The univariate marginal distribution algorithm."""

import numpy as np

from ..specs.labels import described
from .form import (
    Algorithm,
    Run,
    bits_to_read,
    border_of,
    calls,
    check_sizes,
    each_bit,
    within_borders,
)


@calls("sample", "measure", "select", "bits_to_read")
def evolve(run: Run, mu: int, lambda_: int, border: float) -> None:
    frequencies, samples = np.full(run.n, 0.5), np.empty(lambda_, np.int64)
    selected = samples[:0]
    while run.goes_on(selected, frequencies):
        for i in range(lambda_):
            samples[i] = run.sample(frequencies)
            run.measure(samples[i])
        run.select(samples, mu)
        selected, ones = samples[:mu], np.zeros(run.n, np.int64)
        for point in selected:
            bits = bits_to_read(run, point)
            for i in each_bit(len(ones)):
                ones[i] += bits[i]
        for i in each_bit(len(ones)):
            frequencies[i] = within_borders(ones[i] / mu, border)


@described("UMDA", mu="selected samples mu", lambda_="samples lambda")
def umda(n: int, mu: int, lambda_: int) -> Algorithm:
    """Frequencies are the means of the best mu of lambda samples."""
    check_sizes(mu, lambda_, among_offspring=True)
    arguments = mu, lambda_, border_of(n)
    return Algorithm(evolve, arguments, parents=0, offspring=lambda_, mutates=False, renews=False)


FACTORIES = {"umda": umda}
