"""Expanding grids into settings. All that can be refused is refused here, before any run."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from .. import expressions
from ..engines.compiled.support import obstacle
from ..engines.python import samples_of
from ..errors import NoisyIOHError, warn
from ..landscape import Landscape, Problem
from ..limits import MAX_N, MAX_RUNS, MAX_SEED, MAX_SETTINGS
from ..logfiles.plan import AXES, Cell
from ..operators import is_data
from ..plugins.fingerprints import fingerprint
from ..plugins.recipes import Recipe, resolve
from ..plugins.registry import BUILT_IN, Registry
from ..rules import UNLIMITED, budget_texts, rules_at, stop_rule
from ..validation import choice, comma_list, integer
from .experiment import Grid, as_list, single
from .problems import problem_fingerprint, problems_of
from .setting import Setting

_DEFAULT_SPECS = {
    "optimizer": "one-plus-one",
    "mutation": "standard",
    "noise": "none",
    "reevaluation": "never",
}


def expand(grids: list[Grid], registry: Registry) -> list[Setting]:
    expansion = _Expansion(registry)
    settings: dict[object, Setting] = {}
    first_of_scenario: dict[object, Setting] = {}
    for setting in itertools.chain.from_iterable(map(expansion.settings_of, grids)):
        cell = setting.cell
        if first_of_scenario.setdefault(cell.scenario, setting).head != setting.head:
            raise NoisyIOHError(
                f"the experiment holds {cell.algorithm} on {cell.problem} at n={cell.n} twice, "
                "with another seed, budget, stop rule, engine or function"
            )
        if cell.key not in settings or settings[cell.key].cell.runs < cell.runs:
            settings[cell.key] = setting
        _check_size(len(settings))
    for note in expansion.notes:
        warn(note)
    return list(settings.values())


def _check_size(settings: int) -> None:
    if settings > MAX_SETTINGS:
        raise NoisyIOHError(f"the grid has {settings:,} settings; the limit is {MAX_SETTINGS:,}")


def _axes_of(grid: Grid) -> dict[str, list[Any]]:
    axes = {axis: as_list(grid[axis]) for axis in AXES if axis in grid}
    for axis in axes.keys() & {"n", "instance", "problem"}:
        axes[axis] = comma_list(axes[axis])
    for axis, values in axes.items():
        if not values:
            raise NoisyIOHError(f"{axis} is an empty list")
    _check_size(math.prod(map(len, axes.values())))
    for axis, highest in (("n", MAX_N), ("instance", 2**16 - 1)):
        if axis in axes:
            axes[axis] = [integer(axis, value, 1, highest) for value in axes[axis]]
    return axes


class _Expansion:
    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        self.notes: dict[str, None] = {}  # a set that keeps its order
        self.recipes: dict[tuple[str, str], Recipe] = {}
        self.sources: dict[tuple[str, str], str | None] = {}
        self.build: Callable[[str, str, int], Any] = cache(self._build)

    def recipe(self, kind: str, given: object) -> Recipe:
        if not (isinstance(given, str) or callable(given) or is_data(given)):
            raise NoisyIOHError(
                f"{kind} must be a spec such as {_DEFAULT_SPECS[kind]!r}: {given!r}"
            )
        recipe = resolve(kind, given, self.registry)
        key, source = (kind, recipe.label), fingerprint(recipe.code, recipe.origin)
        if self.sources.setdefault(key, source) != source:
            raise NoisyIOHError(
                f"two {kind} objects would both be logged as {recipe.label!r}; rename one, or "
                "register a factory with a parameter"
            )
        return self.recipes.setdefault(key, recipe)

    def _build(self, kind: str, label: str, n: int) -> Any:
        return self.recipes[kind, label].build(n)

    def settings_of(self, grid: Grid) -> Iterator[Setting]:
        axes = _axes_of(grid)
        choices = [
            [self.recipe(kind, given) for given in axes.get(kind, [default])]
            for kind, default in _DEFAULT_SPECS.items()
        ]
        problems = [
            self._described(problem)
            for given in axes.get("problem", ["LeadingOnes"])
            for problem in problems_of(given, axes.get("instance"), axes.get("n"))
        ]
        for recipes in itertools.product(*choices):
            by_kind = {recipe.kind: recipe for recipe in recipes}
            for landscape, own_problem, digest in problems:
                yield self._setting(grid, by_kind, landscape, own_problem, digest)

    @staticmethod
    def _described(problem: Problem) -> tuple[Landscape, Problem | None, str | None]:
        landscape = Landscape(problem)
        if landscape.is_pbo:
            return landscape, None, None
        return landscape, problem, problem_fingerprint(problem, landscape)

    def _setting(
        self,
        grid: Grid,
        recipes: dict[str, Recipe],
        landscape: Landscape,
        own_problem: Problem | None,
        problem_digest: str | None,
    ) -> Setting:
        n, optimizer = landscape.n, recipes["optimizer"]
        operators = {
            kind: self.build(kind, recipe.label, n)
            for kind, recipe in recipes.items()
            if kind != "optimizer"
        }
        budgets = budget_texts(single(grid, "max_iterations"), single(grid, "max_evaluations"))
        if optimizer.origin.name == BUILT_IN:
            stop = stop_rule(single(grid, "stop"), operators["noise"])
        else:
            stop, budgets = self._external_rules(grid, optimizer, budgets)
            used = {"optimizer", "noise", *optimizer.wants}
            recipes = {kind: recipe for kind, recipe in recipes.items() if kind in used}
            operators = {kind: operators.get(kind) for kind in recipes}
        rules = rules_at(n, stop, budgets, samples_of(operators.get("reevaluation")))
        self._check_ending(landscape, budgets)
        cell = Cell(
            problem=landscape.name,
            instance=landscape.instance,
            n=n,
            **{kind: recipe.label for kind, recipe in recipes.items()},
            runs=integer("runs", single(grid, "runs", 128), 1, MAX_RUNS),
            seed=integer("seed", single(grid, "seed", 0), 0, MAX_SEED),
            stop=stop,
            max_iterations=budgets[0],
            max_evaluations=budgets[1],
            engine=self._engine(grid, landscape, recipes, operators),
        )
        sources = {
            f"{kind} {recipe.spec.name}": source
            for kind, recipe in recipes.items()
            if (source := self.sources[kind, recipe.label])
        }
        if problem_digest:
            sources[f"problem {landscape.name} n={n} instance={cell.instance}"] = problem_digest
        data = {kind: operator for kind, operator in operators.items() if is_data(operator)}
        setting = Setting(cell, landscape, rules, recipes, data, sources, own_problem)
        if optimizer.origin.name != BUILT_IN:
            setting.external_optimizer(run=1)  # its factory may refuse its parameters
        return setting

    def _external_rules(
        self, grid: Grid, optimizer: Recipe, budgets: tuple[str, str]
    ) -> tuple[str, tuple[str, str]]:
        """Of another's optimizer we see evaluations, but no parent and no iterations."""
        if stop_rule(single(grid, "stop") or "evaluated", None) != "evaluated":
            raise NoisyIOHError(
                f"{optimizer.culprit} shows us no parent, so its stop rule must be 'evaluated'"
            )
        iterations, evaluations = budgets
        if evaluations == UNLIMITED and iterations != UNLIMITED:
            evaluations = expressions.canonical(f"{iterations}+1")
            note = f"{optimizer.label} has no iterations that we can count; its budget is "
            self.notes[f"{note}{evaluations} evaluations. Set max-evaluations to choose"] = None
        return "evaluated", (UNLIMITED, evaluations)

    def _check_ending(self, landscape: Landscape, budgets: tuple[str, str]) -> None:
        if landscape.optimum is not None:
            return
        cause = f"the optimum of {landscape.name} at n={landscape.n} is unknown"
        if budgets == (UNLIMITED, UNLIMITED):
            raise NoisyIOHError(f"{cause}, so a run without a budget would never end")
        self.notes[f"{cause}: every run uses its whole budget, and none is a success"] = None

    def _engine(
        self,
        grid: Grid,
        landscape: Landscape,
        recipes: dict[str, Recipe],
        operators: dict[str, Any],
    ) -> str:
        wish = choice("engine", single(grid, "engine", "auto"), ("auto", "compiled", "python"))
        described = {f"{kind} {recipes[kind].label}": built for kind, built in operators.items()}
        reason = obstacle(landscape, described)
        if reason and wish == "compiled":
            raise NoisyIOHError(f"the compiled engine cannot run this: {reason}")
        if reason and wish == "auto":
            self.notes[f"using the slower Python engine: {reason}"] = None
        return "python" if reason or wish == "python" else "compiled"
