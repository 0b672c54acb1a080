"""Which LeadingOnes iterations are quiet: they change neither the head, nor the state, nor the log.

All others are eventful. That is a cheap superset of the iterations that matter, and they are
performed in full. Let f be the parent's true fitness and s its stored one; the edge is the first
zero, at position f.

RENEWING (`always`). Eventful: mutation or either noise flips the edge; or mutation flips a leading
one and some noise does too. Otherwise nothing is read past the edge, and a damaged offspring loses
to a parent that shows f. An undamaged one is accepted if its noisy value is at least the parent's.

EQUAL (`never`, f = s). Eventful: mutation or noise flips the edge; or both flip one same leading
one. Otherwise the offspring is accepted exactly if no leading one is flipped, and then shows s.

STUCK (`never`, f < s). Eventful: each zero before s and up to the best true fitness is flipped by
mutation or noise. An offspring needs that both to be accepted and to set a new best.

BUSY: every iteration is eventful. This covers f > s, an optimal parent, and an `always` parent
whose true value has not yet been shown, as a quiet iteration could raise the best noisy value.
"""

import math

import numpy as np

from ....core.arrays import Floats, Rng
from ....jit.kernels import inlined
from ..records import CONFIRMED
from ..records import Fields as Run
from .flip_lists import any_within, clear, draw_freely, first_of, is_touched, make_first, touch
from .skipping_state import MUTATION, OFFSPRING_NOISE, PARENT_NOISE, Memory

RENEWING, EQUAL, STUCK, BUSY = range(4)
HAZARD, EDGE_SHARE, ACCEPTANCE = range(3)  # rows of the tables


def tables(n: int, p: float, w: float, renewing: bool) -> Floats:
    """At mutation rate p and noise rate w, tabulate for each f the hazard of an eventful iteration,
    the share of those that flip the edge, and the probability that a quiet iteration accepts."""
    f = np.arange(n + 1)
    spared_by_mutation, spared_by_noise = math.log1p(-p), math.log1p(-w)  # logarithms, per bit
    edge_spared = spared_by_mutation + (1 + renewing) * spared_by_noise
    if renewing:
        mutated, disturbed = -np.expm1(f * spared_by_mutation), -np.expm1(2 * f * spared_by_noise)
        with np.errstate(divide="ignore"):
            prefix_quiet = np.log1p(-mutated * disturbed)
        tie = 1 - disturbed + disturbed * w / (2 - w)
        accepted = f * spared_by_mutation + np.log((1 + tie) / 2)
    else:
        prefix_quiet = f * math.log1p(-p * w)
        accepted = f * (spared_by_mutation + spared_by_noise)
    hazard = -(edge_spared + prefix_quiet)
    edge_share = math.expm1(edge_spared) / np.expm1(-hazard)
    return np.array([hazard, edge_share, np.exp(np.minimum(accepted - prefix_quiet, 0))])


@inlined
def rows_of(run: Run) -> int:
    return 3 if run.renewing else 2


@inlined
def regime_of(run: Run) -> int:
    # Past a target, any stored value may meet the stop rule, so no iteration is quiet.
    if run.true == run.n or (run.true >= run.goal and run.stop == CONFIRMED):
        return BUSY
    if run.renewing:
        return RENEWING if run.best_noisy >= run.true else BUSY
    if run.true == run.stored:
        return EQUAL
    return STUCK if run.true < run.stored else BUSY


@inlined
def _blocks(run: Run, zero: int) -> bool:
    return bool(zero < run.stored and zero <= run.best_true)


@inlined
def hazard_of(run: Run, memory: Memory, regime: int) -> float:
    if regime != STUCK:
        return float(memory.tables[HAZARD, run.true])
    eventful = 1.0
    for i in range(run.head_zeros):
        if _blocks(run, memory.zeros[i]):
            eventful *= run.mutation_rate + run.noise_rate * (1 - run.mutation_rate)
    return -math.log1p(-eventful)


@inlined
def _both_flip_before(memory: Memory, stop: int) -> bool:
    found = False
    for i in range(memory.counts[MUTATION]):
        position = memory.flips[MUTATION, i]
        found |= position < stop and any_within(memory, OFFSPRING_NOISE, position, position + 1)
    return found


@inlined
def _is_eventful(run: Run, memory: Memory, regime: int) -> bool:
    if regime == STUCK:
        for i in range(run.head_zeros):
            if _blocks(run, memory.zeros[i]) and not is_touched(memory, 2, memory.zeros[i]):
                return False
        return True
    if is_touched(memory, rows_of(run), run.true):
        return True
    if regime == EQUAL:
        return _both_flip_before(memory, run.true)
    return any_within(memory, MUTATION, 0, run.true) and (
        any_within(memory, OFFSPRING_NOISE, 0, run.true)
        or any_within(memory, PARENT_NOISE, 0, run.true)
    )


@inlined
def draw_quiet(run: Run, memory: Memory, regime: int, rng: Rng) -> None:
    while True:
        draw_freely(run, memory, rows_of(run), rng)
        if not _is_eventful(run, memory, regime):
            return


@inlined
def draw_eventful(run: Run, memory: Memory, regime: int, rng: Rng) -> None:
    rows, edge = rows_of(run), run.true
    draw_freely(run, memory, rows, rng)
    if regime == BUSY:
        return
    if regime == STUCK:
        for i in range(run.head_zeros):
            if _blocks(run, memory.zeros[i]):
                touch(run, memory, rows, memory.zeros[i], rng)
        return
    if edge == 0 or run.noise_rate == 0 or rng.random() < memory.tables[EDGE_SHARE, edge]:
        touch(run, memory, rows, edge, rng)
        return
    if regime == EQUAL:
        first = first_of(edge, -math.log1p(-run.mutation_rate * run.noise_rate), rng)
        while _both_flip_before(memory, first):
            draw_freely(run, memory, rows, rng)
        make_first(memory, MUTATION, first, first)
        make_first(memory, OFFSPRING_NOISE, first, first)
    else:
        make_first(memory, MUTATION, 0, first_of(edge, run.mutation_hazard, rng))
        first = first_of(2 * edge, run.noise_hazard, rng)  # both noises' prefixes, end to end
        if first < edge:
            make_first(memory, OFFSPRING_NOISE, 0, first)
        else:
            clear(memory, OFFSPRING_NOISE, 0, edge)
            make_first(memory, PARENT_NOISE, 0, first - edge)
    for row in range(rows):
        clear(memory, row, edge, edge + 1)
