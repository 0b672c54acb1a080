"""A setting: one cell of a grid with its operators resolved, ready to run anywhere."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..engines import external, python
from ..engines.states import Changes
from ..landscape import Landscape, Problem
from ..logfiles.format import FORMAT, FORMAT_KEY, VALUES_KEY, Head, short_digest
from ..logfiles.plan import Cell
from ..operators import FlipCounts, Rng
from ..plugins.recipes import OBJECT, Recipe
from ..problem import NoisyProblem
from ..result import Record
from ..rules import Rules
from ..streams import seeded_globals, stream

Runner = Callable[[int, Changes | None, float | None], Record]  # run, trace, deadline


@dataclass(frozen=True)
class Setting:
    cell: Cell
    landscape: Landscape
    rules: Rules
    recipes: dict[str, Recipe]
    data: dict[str, Any]  # the operators that are plain data, built once
    sources: dict[str, str]  # digests of all code that is not built in
    own_problem: Problem | None  # a user's function, which cannot leave this process
    target: float | None  # the optimum of that function, to be logged with each run

    @property
    def description(self) -> str:
        return f"{self.cell.algorithm} on {self.cell.problem} at n={self.cell.n}"

    @cached_property
    def head(self) -> Head:
        cell, landscape = self.cell, self.landscape
        plugins = sorted(item for item in self.sources.items() if not item[0].startswith("problem"))
        attributes = {
            FORMAT_KEY: FORMAT,
            VALUES_KEY: None if landscape.first_release else "fitness",
            **{kind: recipe.label for kind, recipe in self.recipes.items()},
            "seed": cell.seed,
            "stop": cell.stop,
            "max_iterations": self.rules.max_iterations,
            "max_evaluations": self.rules.max_evaluations,
            "engine": cell.engine,
            "optimum": landscape.optimum if landscape.is_pbo else None,
            "plugin_source": "sha-" + short_digest(repr(plugins)) if plugins else None,
        }
        texts = {key: str(value) for key, value in attributes.items() if value is not None}
        return Head(cell.algorithm, cell.problem, landscape.id, landscape.maximize, cell.n, texts)

    def runner(self) -> Runner:
        if self.cell.engine == "python":
            return self._python_runner()
        from ..engines.compiled.engine import CompiledEngine

        noise, mutation, policy = (self.data[k] for k in ("noise", "mutation", "reevaluation"))
        engine = CompiledEngine(self.landscape, noise, mutation, policy, self.rules)
        return lambda run, *watching: engine.run(self._stream(run, "compiled"), *watching)

    def _python_runner(self) -> Runner:
        is_external = self.cell.reevaluation is None
        base = self.landscape.twin() if self.own_problem is None else self.own_problem

        def run_once(run: int, changes: Changes | None, deadline: float | None) -> Record:
            kind = external.RefereedProblem if is_external else NoisyProblem
            base.reset()
            problem = kind(base, FlipCounts({0: 1}))
            problem._landscape = self.landscape
            with seeded_globals(self._stream(run, "globals")):
                problem._begin(self._fresh("noise"), self._stream(run, "noise"))
                if isinstance(problem, external.RefereedProblem):
                    culprit = self.recipes["optimizer"].culprit
                    return external.run(
                        problem, self.external_optimizer(run), self.rules, culprit, deadline
                    )
                mutate, policy = self._fresh("mutation"), self._fresh("reevaluation")
                rng = self._stream(run, "optimizer")
                return python.run(problem, mutate, policy, self.rules, rng, changes, deadline)

        return run_once

    def external_optimizer(self, run: int) -> Any:
        return self._fresh(
            "optimizer",
            rng=self._stream(run, "optimizer"),
            seed=int(self._stream(run, "seed").integers(1, 2**31)),
            mutation=self._fresh("mutation") if self.cell.mutation else None,
            budget=self.rules.max_evaluations,
        )

    def _stream(self, run: int, purpose: str) -> Rng:
        return stream(self.cell.seed, purpose, *self.cell.key, run)

    def _fresh(self, kind: str, **supplied: Any) -> Any:
        """Plain Python may hold state, so each run gets an operator of its own."""
        if kind in self.data:
            return self.data[kind]
        recipe = self.recipes[kind]
        if recipe.origin == OBJECT:
            recipe = recipe.copied()
        return recipe.build(self.cell.n, **supplied)
