"""The (1+1) EA as an IOH-style optimizer."""

from collections import Counter

from .engines import python
from .landscape import Problem
from .operators import BitOperator, Policy
from .plugins.recipes import resolve
from .problem import landscape_of, noise_of
from .result import Result
from .rules import Budget, budget_texts, rules_at, stop_rule
from .streams import checked_seed, stream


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
        rules = rules_at(landscape.n, stop, self._budgets, python.samples_of(policy))
        # ioh.Experiment gives each job a copy of this object, so the problem is part of the key.
        key = landscape.name, landscape.instance, landscape.n
        rng = stream(self._seed, "optimizer", *key, self._runs_on[key])
        self._runs_on[key] += 1
        return python.run(problem, mutate, policy, rules, rng).result

    def __repr__(self) -> str:
        return f"one-plus-one | {self._mutation.label} | {self._reevaluation.label}"
