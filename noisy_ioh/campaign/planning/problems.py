"""The problems of a grid: PBO problems by name or id, those that a spec names, and users' own."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import ioh
import numpy as np

from ...core.blame import blamed
from ...core.errors import NoisyIOHError
from ...core.limits import check_settings
from ...core.precision import precision_note
from ...core.rounding import nearly_equal
from ...plugins.recipes import Named, Recipe
from ...plugins.registry import BUILT_IN, BUILT_IN_PREFIX, built_in_registry
from ...problems.caveats import RANDOM, caveat_text, evident_caveats
from ...problems.forms import Unitation
from ...problems.landscape import (
    GRAPH_NAMES,
    Landscape,
    Problem,
    ioh_name,
    ioh_problem,
)
from ...specs.syntax import normal_name
from ...wrappers.fixedness import Sample, check_fixed, digest_of
from ...wrappers.noisy_problem import NoisyProblem
from ...wrappers.problems import DefinedProblem, recipe_of, refuse_numbers
from .axes import DEFAULT_SIZES
from .recipe_book import RecipeBook


class GridProblem(NamedTuple):
    """A problem of the grid, at one size and instance."""

    landscape: Landscape
    own_problem: Problem | None = None  # a user's ioh problem, which no name stands for
    digest: str | None = None  # of a user's function
    target: float | None = None  # a feasible optimum that may differ between instances
    recipe: Recipe | None = None
    caveats: tuple[str, ...] = ()  # of an own problem
    links: tuple[str, ...] = ()  # as problem_k=optimizer_lambda; its name has their values
    too_close: str | None = None  # a note on the values of an own problem

    @property
    def n(self) -> int:
        return int(self.landscape.n)


class Linked(NamedTuple):
    """A problem that is known only once the rest of its setting is."""

    recipe: Recipe
    n: int


class GridProblems:
    """This examines each problem of an experiment once, and keeps their names distinct."""

    def __init__(self, book: RecipeBook) -> None:
        self._book = book
        self._known: dict[tuple[str, int, int], tuple[object, GridProblem]] = {}
        self._names_by_id: dict[int, str] = {}
        self._fixed: set[tuple[str, int]] = set()

    def of(
        self, given: Any, instances: list[int] | None, sizes: list[int] | None
    ) -> list[GridProblem | Linked]:
        if isinstance(given, NoisyProblem):
            raise NoisyIOHError("pass the problem without noise, and the noise as noise=")
        if isinstance(given, Problem):
            meta = given.meta_data
            if instances not in (None, [meta.instance]) or sizes not in (None, [meta.n_variables]):
                raise NoisyIOHError(
                    f"this {meta.name} has n={meta.n_variables} and instance {meta.instance}; "
                    "to vary them, pass its name"
                )
            if recipe := recipe_of(given):
                recipe = replace(self._book.admit(recipe), instance=recipe.instance)
                return [self._defined(recipe, meta.n_variables)]
            return [self._examined(given, given)]
        if name := ioh_name(given):
            return [self._examined(name, it) for it in self._by_name(name, instances, sizes)]
        refuse_numbers(given)
        code = given.operator if isinstance(given, Named) else given
        sizes = sizes or (
            [len(code.values) - 1] if isinstance(code, Unitation) else [*DEFAULT_SIZES]
        )
        recipes = self._book.recipes("problem", given, sizes)
        if not recipes[0].has_instances:
            self._note_one_instance(recipes[0].spec.name, instances)
            instances = None
        check_settings(len(recipes) * len(sizes) * len(instances or [1]))
        each = (
            (replace(recipe, instance=instance), n)
            for recipe, n, instance in itertools.product(recipes, sizes, instances or [1])
        )
        return [Linked(it, n) if it.links else self._defined(it, n) for it, n in each]

    def settled(self, given: GridProblem | Linked, recipes: dict[str, Recipe]) -> GridProblem:
        """Complete a linked problem from its setting's `recipes`, whose links are filled in."""
        if isinstance(given, GridProblem):
            return given
        self._book.admit(recipes["problem"])
        links = (f"{key}={it}" for key, sources in given.recipe.links.items() for it in sources)
        return self._defined(recipes["problem"], given.n)._replace(links=tuple(links))

    def _note_one_instance(self, name: str, instances: list[int] | None) -> None:
        if instances not in (None, [1]):
            self._book.notes.add(
                "no instances", f"--instance does not apply to {name}, which has instance 1 only"
            )

    def _by_name(
        self, name: str, instances: list[int] | None, sizes: list[int] | None
    ) -> Iterator[Problem]:
        if ("problem", normal_name(name)) in built_in_registry().entries:
            self._book.notes.add(
                "displaced",
                f"the problem {name} is the one wrapped with ioh; for the built-in one, write "
                f"{BUILT_IN_PREFIX}{normal_name(name)}",
            )
        if name in GRAPH_NAMES.values():
            self._note_one_instance(name, instances)
            yield from [ioh_problem(name, 1, n) for n in sizes or ()] or [
                ioh_problem(name, 1, None)
            ]
            return
        for n in sizes or DEFAULT_SIZES:
            for instance in instances or (1,):
                yield ioh_problem(name, instance, n)

    def _examined(self, given: object, problem: Problem) -> GridProblem:
        meta = problem.meta_data
        key = meta.name, meta.n_variables, meta.instance
        if key not in self._known:
            self._known[key] = given, examine(problem)
        first_given, found = self._known[key]
        by_name = isinstance(given, str) and isinstance(first_given, str)
        both_stock = found.landscape.is_pbo and Landscape(problem).is_pbo
        if not (by_name or both_stock or given is first_given):
            raise _one_name(meta.name, meta.n_variables)
        for caveat in found.caveats:
            self._book.notes.add(caveat, caveat_text(caveat, meta.name, meta.n_variables))
        if found.too_close:
            self._book.notes.add("too close", found.too_close)
        return found

    def _defined(self, recipe: Recipe, n: int) -> GridProblem:
        if (key := (recipe.label, n, recipe.instance)) not in self._known:
            definition, digest = self._book.build(recipe, n), None
            landscape = Landscape(DefinedProblem(recipe, definition, n))
            if recipe.origin.name != BUILT_IN:
                digest = digest_of(definition, landscape)
                if (recipe.label, n) not in self._fixed:
                    for kind, note in check_fixed(recipe, n).items():
                        self._book.notes.add(kind, note)
                self._fixed.add((recipe.label, n))  # one instance stands for all
            if (other := self._names_by_id.setdefault(landscape.id, recipe.label)) != recipe.label:
                self._book.notes.add(
                    "one id",
                    f"{other} and {recipe.label} happen to share an id, by which IOHanalyzer would "
                    "pool them; `noisy-ioh export` keeps them apart",
                )
            target = landscape.optimum if recipe.has_instances else None
            self._known[key] = recipe, GridProblem(landscape, None, digest, target, recipe)
        if (found := self._known[key][1]).recipe is None:
            raise _one_name(recipe.label, n)
        return found


def _one_name(name: str, n: int) -> NoisyIOHError:
    return NoisyIOHError(
        f"two problem objects would both be logged as {name} at n={n}; give each a name of its "
        "own, with problem.set_name(...)"
    )


def examine(problem: Problem) -> GridProblem:
    """Find the digest, target and caveats of an ioh problem, unless it is a plain PBO one."""
    landscape = Landscape(problem)
    if landscape.is_pbo:
        return GridProblem(landscape)
    problem.detach_logger()
    with blamed(f"the problem {landscape.name}"):
        digest, target = digest_of(problem, landscape), _target(problem, landscape)
    caveats, note = evident_caveats(problem), None
    if RANDOM not in caveats:
        sample = Sample(problem, landscape)
        if sample.is_repeated_by(problem, backwards=True):
            note = precision_note(landscape.name, landscape.n, sample.values, target)
        else:
            caveats += (RANDOM,)
    problem.reset()
    return GridProblem(landscape, problem, digest, target, caveats=caveats, too_close=note)


def _target(problem: Problem, landscape: Landscape) -> float | None:
    """Return the optimum if it is feasible. ioh also states one that a constraint rules out."""
    if landscape.optimum is None or not landscape.constrained:
        return landscape.optimum
    # ioh's own problems state the optimum that they had without constraints. Users state their
    # own, often with a placeholder for the point.
    trusted = not isinstance(problem, ioh.problem.PBO | ioh.problem.AbstractWModel)
    point = np.array(problem.optimum.x)
    if point.shape == (landscape.n,) and np.isin(point, (0, 1)).all():
        if nearly_equal(landscape.unscaled(problem(point.astype(np.int64))), landscape.optimum):
            return landscape.optimum
        trusted &= not problem.constraints.violation()
    return landscape.optimum if trusted else None
