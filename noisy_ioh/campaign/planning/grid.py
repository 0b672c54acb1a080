"""Expanding grids into settings. All that can be refused is refused here, before any run."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...algorithms.form import Algorithm
from ...core.errors import NoisyIOHError
from ...core.limits import MAX_RUNS, MAX_SEED, check_settings
from ...core.notes import Notes
from ...logfiles.plan import Cell, algorithm_name
from ...logfiles.stored import Files
from ...operators.forms import without_renewal
from ...plugins.compiling import compiles
from ...plugins.recipes import Recipe, linked, linked_among
from ...plugins.registry import Registry
from ...problems.landscape import ioh_name
from ...rules import under_policy
from ...specs.numbers import integer
from . import conditions
from .axes import DEFAULT_SIZES, axes_of
from .experiment import Grid, single
from .older_runs import in_logged_manner
from .problems import GridProblem, GridProblems, Linked
from .recipe_book import DEFAULT_SPECS, RecipeBook
from .setting import Setting

_DEFAULT_PROBLEM = "LeadingOnes"


def expand(
    grids: list[Grid], registry: Registry, notes: Notes, folder: Path | None = None
) -> list[Setting]:
    """List the grids' settings. One that has runs in the `folder` keeps their engine and manner."""
    expansion = _Expansion(RecipeBook(registry, notes, folder), folder)
    settings: dict[object, Setting] = {}
    first_of_scenario: dict[object, Setting] = {}
    for setting in itertools.chain.from_iterable(map(expansion.settings_of, grids)):
        cell = setting.cell
        if first_of_scenario.setdefault(cell.scenario, setting).index != setting.index:
            raise NoisyIOHError(
                f"the experiment holds {setting.description} twice, with another seed, budget, "
                "stop rule, target, engine or function"
            )
        if cell.key not in settings or settings[cell.key].cell.runs < cell.runs:
            settings[cell.key] = setting
        check_settings(len(settings))
    return list(settings.values())


def setting_names(grid: Grid, registry: Registry) -> Iterator[tuple[str, str, int]]:
    """Yield each setting's algorithm, problem and size as logged, and build no problem."""
    book, axes = RecipeBook(registry, Notes(), compiles=False), axes_of(grid)
    expansion, sizes = _Expansion(book, None), axes.get("n", DEFAULT_SIZES)
    problems: list[str | Recipe] = []
    for given in axes.get("problem", [_DEFAULT_PROBLEM]):
        problems += [name] if (name := ioh_name(given)) else book.recipes("problem", given, sizes)
    for problem, n, *chosen in itertools.product(problems, sizes, *expansion.choices(axes)):
        own = {} if isinstance(problem, str) else {"problem": problem}
        recipes, _ = expansion.recipes_in_use(grid, {it.kind: it for it in chosen}, own, n)
        labels = {kind: recipe.label for kind, recipe in linked(recipes | own).items()}
        yield algorithm_name(labels), labels.get("problem", str(problem)), n


class _Expansion:
    def __init__(self, book: RecipeBook, folder: Path | None) -> None:
        self.book, self.notes, self.folder = book, book.notes, folder
        self.problems = GridProblems(book)

    def choices(self, axes: dict[str, list[Any]]) -> list[list[Recipe]]:
        """List the recipes on each axis but that of the problem."""
        sizes = axes.get("n", DEFAULT_SIZES)
        return [
            [it for given in axes.get(kind, [spec]) for it in self.book.recipes(kind, given, sizes)]
            for kind, spec in DEFAULT_SPECS.items()
        ]

    def settings_of(self, grid: Grid) -> Iterator[Setting]:
        choices = self.choices(axes := axes_of(grid))
        combinations, problems = math.prod(map(len, choices)), []
        for given in axes.get("problem", [_DEFAULT_PROBLEM]):
            problems += self.problems.of(given, axes.get("instance"), axes.get("n"))
            check_settings(combinations * len(problems))
        counting = set()
        for recipes in itertools.product(*choices):
            for problem in problems:
                setting = self._setting(grid, {it.kind: it for it in recipes}, problem)
                counting |= set() if setting.is_foreign else {setting.cell.optimizer}
                yield setting
        if len(counting) > 1 and "max_iterations" in grid and "max_evaluations" not in grid:
            self.notes.add(
                "generations",
                "max-iterations counts each algorithm's own generations, whose costs differ; "
                "max-evaluations gives all the same budget",
            )

    def _setting(
        self, grid: Grid, recipes: dict[str, Recipe], given: GridProblem | Linked
    ) -> Setting:
        n, notes = given.n, self.notes
        of_problem = {"problem": given.recipe} if given.recipe else {}
        recipes, is_foreign = self.recipes_in_use(grid, recipes, of_problem, n)
        labels = {kind: recipe.label for kind, recipe in recipes.items()}
        recipes = linked(recipes | of_problem)
        problem = self.problems.settled(given, recipes)
        landscape = problem.landscape
        parts = {k: self.book.build(recipe, n) for k, recipe in recipes.items() if not recipe.wants}
        if is_foreign:
            ending = conditions.foreign_ending(grid, recipes, n, notes)
        else:
            parts["optimizer"] = under_policy(parts["optimizer"], parts.get("reevaluation"))
            ending = conditions.algorithm_ending(grid, recipes, parts, n, notes)
        conditions.check_optimum(problem, ending, notes)
        scenario = algorithm_name(labels), landscape.name, n
        logged = Files(self.folder, scenario).attributes() if self.folder else None
        engine = (logged or {}).get("engine")
        cell = Cell(
            problem=landscape.name,
            instance=landscape.instance,
            n=n,
            **labels,
            runs=integer("runs", single(grid, "runs", 128), 1, MAX_RUNS),
            seed=integer("seed", single(grid, "seed", 0), 0, MAX_SEED),
            stop=ending.rules.stop,
            max_iterations=ending.budgets[0],
            max_evaluations=ending.budgets[1],
            engine=conditions.choose_engine(grid, problem, recipes, parts, engine, notes),
            checkpoints=ending.checkpoints,
            target=ending.target,
        )
        sources = {
            f"{kind} {recipe.spec.name}": source
            for kind, recipe in recipes.items()
            if (source := self.book.source(recipe))
        }
        if problem.digest:
            sources[f"problem {landscape.name} n={n} instance={cell.instance}"] = problem.digest
        stateless = {k: part for k, part in parts.items() if compiles(part) or k == "problem"}
        setting = Setting(cell, recipes, stateless, problem, ending.rules, sources, is_foreign)
        if self.folder and logged is not None:
            setting = in_logged_manner(setting, self.folder, logged, notes)
        if is_foreign:
            setting.foreign_optimizer(run=1)  # its factory may refuse its parameters
        return setting

    def recipes_in_use(
        self, grid: Grid, recipes: dict[str, Recipe], problem: dict[str, Recipe], n: int
    ) -> tuple[dict[str, Recipe], bool]:
        """Return the recipes that the optimizer uses, and whether it is a plain `f(problem)`."""

        def built(kind: str) -> Any:
            return self.book.build(linked_among(recipes[kind], recipes | problem), n)

        wants = recipes["optimizer"].wants
        if wants or not isinstance(algorithm := built("optimizer"), Algorithm):
            return self._used(grid, recipes, {"optimizer", "noise", *wants}), True
        return self._used_by_algorithm(grid, recipes, algorithm, built("reevaluation")), False

    def _used(
        self, grid: Grid, recipes: dict[str, Recipe], used: set[str], may_resample: bool = False
    ) -> dict[str, Recipe]:
        for kind in sorted(grid.keys() & recipes.keys() - used):
            label, effect = recipes["optimizer"].label, ", so its values add no settings for it"
            if kind == "reevaluation" and may_resample:
                effect = (
                    " except to resample, as it re-evaluates no parent: the policies that measure "
                    "a point once, such as never and always, make the same setting"
                )
            self.notes.add(f"unused {kind}", f"--{kind} does not apply to {label}{effect}")
        return {kind: recipe for kind, recipe in recipes.items() if kind in used}

    def _used_by_algorithm(
        self, grid: Grid, recipes: dict[str, Recipe], algorithm: Algorithm, policy: object
    ) -> dict[str, Recipe]:
        used, left = set(recipes), without_renewal(policy)
        if not algorithm.mutates:
            used.remove("mutation")
        if not algorithm.renews and left.samples == 1:
            used.remove("reevaluation")
        elif not algorithm.renews and left != policy:
            spec = f"resample(k={left.samples}, by={left.aggregate})"
            self.notes.add(
                "unused renewal",
                f"{recipes['optimizer'].label} re-evaluates no parent, so it runs "
                f"{recipes['reevaluation'].label} as {spec}",
            )
            recipes = recipes | {"reevaluation": self.book.recipes("reevaluation", spec)[0]}
        return self._used(grid, recipes, used, may_resample=True)
