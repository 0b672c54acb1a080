"""Algorithms as IOH-style optimizers: each call on a problem is one run on the Python engine."""

import math
from collections import Counter
from contextlib import suppress

from ..algorithms.form import Algorithm
from ..confirming import chance_undisturbed, note_before_runs
from ..core.arrays import Bits
from ..core.errors import NoisyIOHError, warn
from ..core.precision import precision_note
from ..core.result import Result
from ..core.streams import checked_seed, stream
from ..engines.python.evaluator import Evaluation
from ..engines.python.run import perform
from ..engines.run_setup import RunSetup
from ..operators.forms import BitOperator, Policy, without_renewal
from ..plugins.recipes import linked, numbers_of, resolve
from ..problems.caveats import RANDOM
from ..problems.landscape import Problem
from ..rules import Budget, budget_texts, rules_at, stop_rule, target_text, under_policy
from .noisy_problem import landscape_of, noise_of, recipes_of, unlogged_problem, watched_evaluation
from .watching import without_success

_MOST_COMPARED_VALUES = 4000  # among many more, two would lie close by chance


class Optimizer:
    """An algorithm such as "umda(mu=5, lambda=20)". Each call on an ioh problem is one run.

    The other arguments are those of OnePlusOneEA. With no budget given, a run has the evaluations
    that the (1+1) EA would spend under the same policy.
    """

    def __init__(
        self,
        algorithm: str | Algorithm,
        mutation: str | BitOperator | None = None,
        reevaluation: str | Policy | None = None,
        seed: int | None = None,
        *,
        stop: str | None = None,
        max_iterations: Budget = None,
        max_evaluations: Budget = None,
        target: str | float | None = None,
    ) -> None:
        self._algorithm = resolve("optimizer", algorithm)
        self._mutation = resolve("mutation", "standard" if mutation is None else mutation)
        self._reevaluation = resolve(
            "reevaluation", "never" if reevaluation is None else reevaluation
        )
        self._given = mutation is not None, reevaluation is not None
        self._seed = None if seed is None else checked_seed(seed)
        self._stop = None if stop is None else stop_rule(stop, None)
        self._budgets = max_iterations, max_evaluations
        budget_texts(*self._budgets)  # refuses a bad expression at once
        self._target = target_text(target)
        self._tracked: dict[str, float] = {}
        self._runs_on: Counter[tuple[str, int, int]] = Counter()
        self._too_close: set[tuple[str, int, int]] = set()

    def __call__(self, problem: Problem) -> Result:
        landscape, noise = landscape_of(problem), noise_of(problem)
        own = self._algorithm, self._mutation, self._reevaluation
        recipes = linked({it.kind: it for it in own} | recipes_of(problem))
        n, recipe = landscape.n, recipes["optimizer"]
        if recipe.wants or not isinstance(algorithm := recipe.build(n), Algorithm):
            raise NoisyIOHError(
                f"{recipe.culprit} is no Algorithm; call it on the problem yourself"
            )
        mutation = recipes["mutation"].build(n) if algorithm.mutates else None
        policy = asked = recipes["reevaluation"].build(n)
        if not algorithm.renews:
            policy = without_renewal(asked)
        if self._given[0] and not algorithm.mutates:
            warn(f"mutation does not apply to {recipe.label}")
        if policy != asked:
            warn(f"{recipe.label} re-evaluates no parent; of a policy, only resampling applies")
        budgets = budget_texts(*self._budgets, algorithm, policy)
        algorithm = under_policy(algorithm, policy)
        stop = stop_rule(self._stop, noise, self._target is not None)
        numbers = numbers_of(recipes)
        rules = rules_at(n, stop, budgets, algorithm, policy, None, self._target, numbers)
        # ioh.Experiment gives each job a copy of this object, so the problem is part of the key.
        key = landscape.name, landscape.instance, n
        rng = stream(self._seed, "optimizer", *key, self._runs_on[key])
        unlogged = unlogged_problem(problem, landscape)
        if not self._runs_on[key] and (
            note := note_before_runs(chance_undisturbed(noise, policy), rules, landscape.optimum)
        ):
            warn(note)
        self._runs_on[key] += 1
        setup = RunSetup(
            landscape, algorithm, noise, mutation, policy, rules, culprit=recipe.culprit
        )
        evaluate, watch = watched_evaluation(problem, landscape)
        met: set[float] = set()

        def collecting(x: Bits) -> Evaluation:
            _, true, raw = evaluation = evaluate(x)
            if len(met) < _MOST_COMPARED_VALUES:
                met.add(landscape.fitness(true, raw))
            return evaluation

        result = perform(setup, collecting, rng, unlogged=unlogged, tracked=self._tracked).result
        goal = landscape.optimum if rules.target is None else rules.target
        values = [*met, result.best_true]
        if key not in self._too_close and (note := precision_note(key[0], n, values, goal)):
            self._too_close.add(key)
            warn(note)
        return without_success(result) if RANDOM in watch.caveats else result

    def __getattr__(self, name: str) -> float:
        """A tracked value, so that `logger.watch(optimizer, name)` logs it."""
        if not name.startswith("_") and not self._tracked:
            with suppress(NoisyIOHError, KeyError, AttributeError):  # any size tells the names
                self._tracked |= dict.fromkeys(self._algorithm.build(100).tracks, math.nan)
        if name.startswith("_") or name not in self._tracked:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self._tracked[name]

    def __repr__(self) -> str:
        operators = zip((self._mutation, self._reevaluation), self._given, strict=True)
        return " | ".join([self._algorithm.label, *(it.label for it, given in operators if given)])


class OnePlusOneEA(Optimizer):
    """Algorithm 1 of the paper. Each call on an ioh bit-string problem is one run.

    `stop` is "confirmed", "parent", "held", "evaluated" or "budget"; by default it follows the
    noise. A true fitness at least as good as `target` counts as optimal.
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
        target: str | float | None = None,
    ) -> None:
        super().__init__(
            "one-plus-one", mutation, reevaluation, seed,
            stop=stop, max_iterations=max_iterations, max_evaluations=max_evaluations,
            target=target,
        )  # fmt: skip
