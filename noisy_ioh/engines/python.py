"""Algorithm 1 of the paper, on any ioh problem. This is the definition that other engines match."""

import statistics
from contextlib import suppress
from functools import partial

from ..landscape import Landscape, Problem
from ..levels import same_level
from ..operators import BitOperator, Bits, Parent, Policy, Reevaluation, Rng
from ..problem import noise_of
from ..result import Record
from ..rules import Rules
from .referee import Referee, RunOver
from .states import Changes, ParentWatch, has_states


def run(
    problem: Problem,
    mutate: BitOperator,
    policy: Policy,
    rules: Rules,
    rng: Rng,
    changes: Changes | None = None,
    deadline: float | None = None,
) -> Record:
    referee = Referee(problem, rules, deadline)
    landscape, sign = referee.landscape, referee.sign
    watch = ParentWatch(landscape, has_states(landscape, noise_of(problem), policy), changes)
    averaging = samples_of(policy) > 1
    rounding_ties = averaging or not landscape.first_release
    measure = partial(_aggregate, referee, policy) if averaging else referee.evaluate

    x = rng.integers(0, 2, landscape.n)
    stored = measure(x)
    true, raw = referee.true, referee.logged
    t = born = 0
    with suppress(RunOver):  # the evaluations cannot pay for another iteration
        while t < rules.max_iterations and not referee.is_done(true, stored):
            watch.see(t, x, raw, stored)
            if not isinstance(policy, Reevaluation):
                renewed = policy(Parent(stored, t + 1, t - born, partial(measure, x)), rng)
            else:
                renewed = measure(x) if _renews(policy, t + 1, referee, rng) else stored
            y = mutate(x, rng)
            value = measure(y)
            t, stored = t + 1, renewed
            if sign * value >= sign * stored or (rounding_ties and _tie(landscape, value, stored)):
                x, stored, true, raw, born = y, value, referee.true, referee.logged, t
    watch.see(t, x, raw, stored)
    return referee.record(
        referee.is_done(true, stored),
        iterations=t,
        final_true=raw,
        final_stored=landscape.unscaled(stored),
        **watch.totals(t),
    )


def _tie(landscape: Landscape, a: float, b: float) -> bool:
    return same_level(a, b) or abs(a - b) <= 1e-13 * abs(landscape.offset)


def samples_of(policy: object) -> int:
    return policy.samples if isinstance(policy, Reevaluation) else 1


def _renews(policy: Reevaluation, iteration: int, referee: Referee, rng: Rng) -> bool:
    chance = policy.probability if iteration % policy.every == 0 else 0
    renews = chance == 1 or (chance > 0 and rng.random() < chance)
    if referee.evaluations + policy.samples * (1 + renews) > referee.rules.max_evaluations:
        raise RunOver
    return renews


def _aggregate(referee: Referee, policy: Policy, x: Bits) -> float:
    assert isinstance(policy, Reevaluation)
    values = [referee.evaluate(x) for _ in range(policy.samples)]
    return statistics.fmean(values) if policy.aggregate == "mean" else statistics.median(values)
