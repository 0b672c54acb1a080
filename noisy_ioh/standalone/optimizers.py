"""The (1+1) EA as an IOH-style optimizer."""

from collections import Counter

from ..algorithms.one_plus_one import ONE_PLUS_ONE
from ..core.result import Result
from ..core.streams import checked_seed, stream
from ..engines.parts import Parts
from ..engines.python.run import perform
from ..operators.forms import BitOperator, Policy, samples_of
from ..plugins.recipes import resolve
from ..problems.landscape import Problem
from ..rules import Budget, budget_texts, rules_at, stop_rule
from .noisy_problem import evaluation_of, landscape_of, noise_of


class OnePlusOneEA:
    """Algorithm 1 of the paper. Each call on an ioh bit-string problem is one run.

    `stop` is "confirmed", "parent" or "evaluated"; by default it follows the problem's noise.
    Budgets are numbers or expressions in n. With neither given, a run has 100*n^2 iterations.
    """

    def __init__(
        self,
        mutation: str | BitOperator = "standard(chi=1)",
        reevaluation: str | Policy = "never",
        seed: int | None = None,
        *,
        stop: str | None = None,
        max_iterations: Budget = None,
        max_evaluations: Budget = None,
    ) -> None:
        self._mutation = resolve("mutation", mutation)
        self._reevaluation = resolve("reevaluation", reevaluation)
        self._seed = None if seed is None else checked_seed(seed)
        self._stop = None if stop is None else stop_rule(stop, None)
        self._budgets = budget_texts(max_iterations, max_evaluations)
        self._runs_on: Counter[tuple[str, int, int]] = Counter()

    def __call__(self, problem: Problem) -> Result:
        landscape = landscape_of(problem)
        mutate, policy = self._mutation.build(landscape.n), self._reevaluation.build(landscape.n)
        stop = stop_rule(self._stop, noise_of(problem))
        rules = rules_at(landscape.n, stop, self._budgets, samples_of(policy))
        # ioh.Experiment gives each job a copy of this object, so the problem is part of the key.
        key = landscape.name, landscape.instance, landscape.n
        rng = stream(self._seed, "optimizer", *key, self._runs_on[key])
        self._runs_on[key] += 1
        parts = Parts(landscape, ONE_PLUS_ONE, noise_of(problem), mutate, policy, rules)
        return perform(parts, evaluation_of(problem), rng).result

    def __repr__(self) -> str:
        return f"one-plus-one | {self._mutation.label} | {self._reevaluation.label}"
