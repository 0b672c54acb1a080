"""A setting: one cell of a grid with its operators resolved, ready to run anywhere."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..core.arrays import Rng
from ..core.result import Record
from ..core.streams import seeded_globals, stream
from ..engines.parts import Parts
from ..engines.python.evaluator import Evaluator
from ..engines.python.referee import Referee
from ..engines.python.run import perform
from ..engines.states import Changes
from ..logfiles.format import FORMAT, FORMAT_KEY, VALUES_KEY, Head, short_digest
from ..logfiles.plan import Cell
from ..plugins.recipes import OBJECT, Recipe
from ..problems.landscape import Landscape, Problem
from ..rules import Rules
from ..standalone.foreign import run_foreign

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
        from ..engines.compiled.engine import compiled_engine

        engine = compiled_engine(self._parts(self.data["noise"]))
        return lambda run, *watching: engine.run(self._stream(run, "compiled"), *watching)

    def _parts(self, noise: Any) -> Parts:
        algorithm, mutation, policy = map(self._fresh, ("optimizer", "mutation", "reevaluation"))
        return Parts(self.landscape, algorithm, noise, mutation, policy, self.rules)

    def _python_runner(self) -> Runner:
        problem = self.landscape.twin() if self.own_problem is None else self.own_problem
        twin = self.landscape.twin() if self.landscape.is_pbo else problem

        def run_once(run: int, changes: Changes | None, deadline: float | None) -> Record:
            problem.reset()
            with seeded_globals(self._stream(run, "globals")):
                noise = self._fresh("noise")
                evaluator = Evaluator(problem, twin, noise, self._stream(run, "noise"))
                if self.cell.reevaluation is None:
                    referee = Referee(self.landscape, self.rules, deadline)
                    culprit = self.recipes["optimizer"].culprit
                    return run_foreign(self.external_optimizer(run), culprit, evaluator, referee)
                rng = self._stream(run, "optimizer")
                return perform(self._parts(noise), evaluator, rng, changes, deadline)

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
