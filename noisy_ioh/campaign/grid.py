"""Expanding grids into settings. All that can be refused is refused here, before any run."""

import inspect
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_N, MAX_RUNS, MAX_SEED, MAX_SETTINGS
from ..core.notes import Notes
from ..core.validation import choice
from ..engines.compiled.support import obstacle
from ..logfiles.appender import logged_attributes
from ..logfiles.format import VALUES_KEY, index_path
from ..logfiles.plan import AXES, Cell
from ..operators.forms import PosteriorNoise, is_data, samples_of
from ..plugins.fingerprints import fingerprint
from ..plugins.recipes import Named, Recipe, resolve
from ..plugins.registry import BUILT_IN, Registry
from ..problems.landscape import Landscape, Problem
from ..rules import UNLIMITED, budget_texts, rules_at, stop_rule
from ..specs import expressions
from ..specs.numbers import comma_list, integer
from .experiment import Grid, as_list, single
from .problems import Subject, examine, problems_of
from .setting import Setting

_DEFAULT_SPECS = {
    "optimizer": "one-plus-one",
    "mutation": "standard",
    "noise": "none",
    "reevaluation": "never",
}


def expand(
    grids: list[Grid], registry: Registry, notes: Notes, folder: Path | None = None
) -> list[Setting]:
    """Where the `folder` holds runs of a setting, the setting follows them."""
    expansion = _Expansion(registry, notes, folder)
    settings: dict[object, Setting] = {}
    first_of_scenario: dict[object, Setting] = {}
    for setting in itertools.chain.from_iterable(map(expansion.settings_of, grids)):
        cell = setting.cell
        if first_of_scenario.setdefault(cell.scenario, setting).head != setting.head:
            raise NoisyIOHError(
                f"the experiment holds {setting.description} twice, with another seed, budget, "
                "stop rule, engine or function"
            )
        if cell.key not in settings or settings[cell.key].cell.runs < cell.runs:
            settings[cell.key] = setting
        _check_size(len(settings))
    return list(settings.values())


def _check_size(settings: int) -> None:
    if settings > MAX_SETTINGS:
        raise NoisyIOHError(f"the grid has {settings:,} settings; the limit is {MAX_SETTINGS:,}")


def _values_of(axis: str, given: Any) -> list[Any]:
    if axis not in _DEFAULT_SPECS:
        return as_list(given)
    if isinstance(given, Named):
        return [given]
    parts = (
        [*map(Named._make, v.items())] if isinstance(v, Mapping) else [v] for v in as_list(given)
    )
    return list(itertools.chain.from_iterable(parts))


def _axes_of(grid: Grid) -> dict[str, list[Any]]:
    axes = {axis: _values_of(axis, grid[axis]) for axis in AXES if axis in grid}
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


def _is_same_object(a: object, b: object) -> bool:
    """Code is never compared by what it looks like: equal digests do not make two objects one."""
    if is_data(a) and is_data(b):
        return repr(a) == repr(b)
    if isinstance(a, PosteriorNoise) and isinstance(b, PosteriorNoise):
        return _is_same_object(a.function, b.function)
    return a is b or (inspect.ismethod(a) and a == b)


class _Expansion:
    def __init__(self, registry: Registry, notes: Notes, folder: Path | None) -> None:
        self.registry, self.notes, self.folder = registry, notes, folder
        self.recipes: dict[tuple[str, str], Recipe] = {}
        self.sources: dict[tuple[str, str], str | None] = {}
        self.subjects: dict[tuple[str, int, int], tuple[object, Subject]] = {}
        self.build: Callable[[str, str, int], Any] = cache(self._build)

    def recipe(self, kind: str, given: object) -> Recipe:
        if not (isinstance(given, str | Named) or callable(given) or is_data(given)):
            raise NoisyIOHError(
                f"{kind} must be a spec such as {_DEFAULT_SPECS[kind]!r}: {given!r}"
            )
        recipe = resolve(kind, given, self.registry)
        key = kind, recipe.label
        if not _is_same_object(self.recipes.setdefault(key, recipe).code, recipe.code):
            raise NoisyIOHError(
                f"two {kind} objects would both be logged as {recipe.label!r}. Name them with a "
                f"dict, as in {kind}={{'weak': a, 'strong': b}}, or register a factory with a "
                "parameter"
            )
        if key not in self.sources:
            self.sources[key] = fingerprint(recipe.code, recipe.origin)
        return self.recipes[key]

    def subject(self, given: object, problem: Problem) -> Subject:
        meta = problem.meta_data
        key = meta.name, meta.n_variables, meta.instance
        if key not in self.subjects:
            self.subjects[key] = given, examine(problem)
        first_given, subject = self.subjects[key]
        by_name = not isinstance(given, Problem) and not isinstance(first_given, Problem)
        both_stock = subject.landscape.is_pbo and Landscape(problem).is_pbo
        if not (by_name or both_stock or given is first_given):
            raise NoisyIOHError(
                f"two problem objects would both be logged as {meta.name} at n={meta.n_variables}; "
                "give each a name of its own, with problem.set_name(...)"
            )
        return subject

    def _build(self, kind: str, label: str, n: int) -> Any:
        return self.recipes[kind, label].build(n)

    def settings_of(self, grid: Grid) -> Iterator[Setting]:
        axes = _axes_of(grid)
        choices = [
            [self.recipe(kind, given) for given in axes.get(kind, [default])]
            for kind, default in _DEFAULT_SPECS.items()
        ]
        problems = [
            self.subject(given, problem)
            for given in axes.get("problem", ["LeadingOnes"])
            for problem in problems_of(given, axes.get("instance"), axes.get("n"))
        ]
        for recipes in itertools.product(*choices):
            by_kind = {recipe.kind: recipe for recipe in recipes}
            for subject in problems:
                yield self._setting(grid, by_kind, subject)

    def _setting(self, grid: Grid, recipes: dict[str, Recipe], subject: Subject) -> Setting:
        landscape = subject.landscape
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
            for kind in sorted(grid.keys() & recipes.keys() - used):
                self.notes.add(
                    f"unused {kind}",
                    f"--{kind} does not apply to {optimizer.label}, which runs as one setting "
                    "whatever its values",
                )
            recipes = {kind: recipe for kind, recipe in recipes.items() if kind in used}
            operators = {kind: operators.get(kind) for kind in recipes}
        rules = rules_at(n, stop, budgets, samples_of(operators.get("reevaluation")))
        self._check_ending(subject, budgets)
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
        if subject.digest:
            sources[f"problem {landscape.name} n={n} instance={cell.instance}"] = subject.digest
        data = {kind: operator for kind, operator in operators.items() if is_data(operator)}
        target, logged = subject.target, self._logged(cell)
        if logged is not None and VALUES_KEY not in logged:
            landscape, target = landscape.as_first_release(), None
            if subject.own_problem is not None:
                self.notes.add(
                    "first release",
                    f"the runs of {cell.algorithm} on {cell.problem} at n={n} follow version "
                    "0.1.0, which began them: it logs raw_y and no optimum, and takes ioh's "
                    "optimum as stated. A new folder logs the final values and the optimum",
                )
        setting = Setting(
            cell, landscape, rules, recipes, data, sources, subject.own_problem, target
        )
        if optimizer.origin.name != BUILT_IN:
            setting.external_optimizer(run=1)  # its factory may refuse its parameters
        return setting

    def _logged(self, cell: Cell) -> dict[str, str] | None:
        return logged_attributes(self.folder / index_path(*cell.scenario)) if self.folder else None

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
            self.notes.add(
                "no iterations",
                f"{optimizer.label} has no iterations that we can count; its budget is "
                f"{evaluations} evaluations. Set max-evaluations to choose",
            )
        elif iterations != UNLIMITED:
            self.notes.add(
                "no iterations",
                f"max-iterations does not apply to {optimizer.label}, which has no iterations "
                "that we can count; max-evaluations does",
            )
        return "evaluated", (UNLIMITED, evaluations)

    def _check_ending(self, subject: Subject, budgets: tuple[str, str]) -> None:
        landscape = subject.landscape
        if landscape.optimum is not None:
            if subject.own_problem is not None and subject.target is None:
                self.notes.add(
                    "infeasible optimum",
                    f"the constraints of {landscape.name} at n={landscape.n} may rule out its "
                    "stated optimum, so that is the report's target only if a run reaches it",
                )
            return
        cause = f"the optimum of {landscape.name} at n={landscape.n} is unknown"
        if budgets == (UNLIMITED, UNLIMITED):
            raise NoisyIOHError(f"{cause}, so a run without a budget would never end")
        self.notes.add(
            "no optimum", f"{cause}: every run uses its whole budget, and none is a success"
        )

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
            self.notes.add("engine", f"using the slower Python engine: {reason}")
        return "python" if reason or wish == "python" else "compiled"
