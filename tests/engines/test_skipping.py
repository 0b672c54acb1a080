"""Parts of the skipping kernel whose errors would barely move a whole run's numbers."""

import itertools

import numpy as np
import pytest

from noisy_ioh import FlipCounts
from noisy_ioh.algorithms.one_plus_one import ONE_PLUS_ONE
from noisy_ioh.engines.compiled.special import quiet, skipping
from noisy_ioh.engines.run_setup import RunSetup
from noisy_ioh.operators.forms import ALWAYS, NEVER
from noisy_ioh.problems.landscape import Landscape
from noisy_ioh.rules import Rules
from tests.helpers import assert_counts, pbo


def leading_ones(x):
    return [*x, 0].index(0)


@pytest.mark.parametrize("renewing", [False, True])
@pytest.mark.parametrize("f", [0, 1, 3])
def test_tables_match_an_enumeration_of_all_flips(f, renewing):
    p, w = 0.2, 0.13
    rates = np.array([[p], [w], [w * renewing]])
    x = np.array([1] * f + [0])
    eventful = on_edge = accepted = 0
    for bits in itertools.product((0, 1), repeat=3 * (f + 1)):
        mutation, noise, parent_noise = flips = np.reshape(bits, (3, f + 1))
        chance = np.where(flips, rates, 1 - rates).prod()
        clash = mutation.any() and flips[1:].any() if renewing else (mutation & noise).any()
        if flips[:, f].any() or clash:
            eventful += chance
            on_edge += chance * flips[:, f].any()
        elif leading_ones(x ^ mutation ^ noise) >= leading_ones(x ^ parent_noise):
            assert not (chance and mutation.any())
            accepted += chance
    expected = [-np.log1p(-eventful), on_edge / eventful, accepted / (1 - eventful)]
    assert quiet.tables(5, p, w, renewing)[:, f] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("policy", [NEVER, ALWAYS])
def test_a_seen_tail_bit_drifts_with_accepted_iterations_only(policy):
    """From 1...101, k mutations that spare the leading ones are accepted, k being geometric."""
    n, p, rng = 12, 0.1, np.random.default_rng(0)
    operators = FlipCounts({0: 1}), FlipCounts.binomial(n, p), policy
    parts = RunSetup(Landscape(pbo(n=n)), ONE_PLUS_ONE, *operators, Rules("confirmed"))
    engine = skipping.SkippingEngine(parts, p, 0)
    start, memory, f = engine.scalars.initial, engine.memory, n - 2
    start[["true", "stored", "best_true", "best_noisy"]] = f
    start[["evaluations", "head", "head_zeros", "frontier", "quiet"]] = 1, f + 1, 1, n, -1
    ends = []
    for _ in range(4000):
        runs = start.copy()
        memory.x[:], memory.zeros[0], memory.stamp[:] = np.arange(n) != f, f, 0
        while runs["true"][0] == f:
            skipping.advance(runs, memory, 1, rng, rng)
        ends.append(runs["true"][0])
    still_one = (1 + p * (1 - 2 * p) / (1 - (1 - p) * (1 - 2 * p))) / 2
    assert_counts(np.bincount(ends)[-2:], [1 - still_one, still_one])
