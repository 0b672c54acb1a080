"""`flip`, `cross` and `sample` against their exact distributions."""

import math
import sys

import numba
import numpy as np
import pytest
from scipy import stats

from noisy_ioh import Algorithm
from tests.engines.runners import Shared, runner
from tests.helpers import ROOT, assert_counts, shell

FLIP, CROSS, SAMPLE = range(3)
both_engines = pytest.mark.parametrize("engine", ["python", "general"])


@numba.njit
def draw(run, call, a, b, number, out):
    """One compiled function serves all these tests."""
    for row in range(len(out)):
        if call == SAMPLE:
            x = run.sample(a)
        elif call == FLIP:
            x = run.flip(run.flip(run.point(a), 0), int(number))
        else:
            x = run.cross(run.point(a), run.point(b), number)
        bits = run.bits(x)
        for i in range(run.n):
            out[row, i] = bits[i]
        if row == 0:
            run.measure(x)
        run.goes_on(x)


def drawn(engine, call, count, a, b=(), number=0):
    out = np.zeros((count, len(a)), np.uint8).view(Shared)
    arguments = call, np.array(a, float), np.array(b, float), float(number), out
    rules = {"stop": "budget", "max_iterations": 10**7}
    runner(engine, len(a), optimizer=Algorithm(draw, arguments), **rules)()
    return np.asarray(out)


def assert_independent(bits, chances):
    """The patterns of a few columns."""
    patterns = np.arange(2 ** len(chances))[:, None] >> np.arange(len(chances)) & 1
    exact = np.where(patterns, chances, 1 - np.array(chances)).prod(axis=1)
    assert_counts(np.bincount(bits @ 2 ** np.arange(len(chances)), minlength=len(exact)), exact)


@both_engines
@pytest.mark.parametrize(("n", "count"), [(6, 0), (6, 2), (6, 6), (20, 18)])
def test_flip_chooses_distinct_bits_uniformly(engine, n, count):
    x = np.arange(n) % 2
    flipped = drawn(engine, FLIP, 4000, x, number=count) ^ x
    assert set(flipped.sum(axis=1)) == {count}
    _, counts = np.unique(flipped, axis=0, return_counts=True)
    assert len(counts) == math.comb(n, count)
    if len(counts) > 1:
        assert_counts(counts, np.full(len(counts), 1 / len(counts)))


@both_engines
def test_cross_takes_each_bit_from_the_second_by_itself(engine):
    a, differing = np.arange(70) % 3 // 2, [0, 31, 32, 69]
    taken = drawn(engine, CROSS, 4000, a, a ^ np.isin(np.arange(70), differing), 0.3) ^ a
    assert not np.delete(taken, differing, axis=1).any()
    assert_independent(taken[:, differing], [0.3] * 4)


@both_engines
def test_samples_have_their_frequencies(engine):
    frequencies = [0, 0.001, 1 / 256, 0.3, 0.5, 0.77, 0.9985, 1]
    ones = drawn(engine, SAMPLE, 20_000, frequencies).sum(axis=0, dtype=int)
    assert (ones[0], ones[-1]) == (0, 20_000)
    for count, frequency in zip(ones[1:-1], frequencies[1:-1], strict=True):
        assert_counts([count, 20_000 - count], [frequency, 1 - frequency])


@pytest.mark.parametrize("share", [0.25, 1.5])
def test_frequencies_finer_than_sixteen_bits_are_kept(share):
    frequencies = np.tile([share / 2**16, 1 - share / 2**16], 2000)
    bits = drawn("general", SAMPLE, 20_000, frequencies)
    for rare in (bits[:, ::2].sum(dtype=int), (1 - bits[:, 1::2]).sum(dtype=int)):
        assert_counts([rare, 4e7 - rare], [frequencies[0], frequencies[1]])


def test_bits_and_samples_are_independent():
    n, count = 261, 40_000
    frequencies = np.linspace(0.3, 0.7, n)
    bits = drawn("general", SAMPLE, count, frequencies)
    for columns in ([0, 1, 2, 3, 4, 5], [3, 7, 11, 19, 35, 67], [0, 128, 256, 258, 259, 260]):
        assert_independent(bits[:, columns], frequencies[columns])
    centred = (bits - frequencies) / np.sqrt(frequencies * (1 - frequencies))
    # Each pair of bits, within a sample and between neighbouring ones, and then all pairs at once.
    within = (centred.T @ centred)[np.triu_indices(n, 1)]
    between = (centred[1:].T @ centred[:-1]).ravel()
    for sums in (within, between):
        scores = sums / math.sqrt(count)
        assert np.abs(scores).max() < stats.norm.isf(1e-5 / len(scores))
        assert 1e-5 < stats.chi2.sf(np.sum(scores**2), len(scores)) < 1 - 1e-5


@pytest.mark.slow
def test_a_seed_gives_the_same_run_without_vector_instructions(tmp_path):
    code = (
        "from tests.engines.runners import runner\n"
        "run = runner('general', 203, 'gaussian', problem='OneMax', optimizer='cga(k=33)')\n"
        "print([(record := run()).result, record.improved_at, record.result.best_x.tolist()])"
    )
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    outputs = [shell(sys.executable, "-c", code, PYTHONPATH=str(ROOT), **it) for it in ({}, plain)]
    assert outputs[0] == outputs[1] and "success=True" in outputs[0]
