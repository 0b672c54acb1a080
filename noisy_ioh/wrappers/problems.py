"""Problems that a spec names, as real ioh problems."""

import hashlib
import re
from dataclasses import replace
from typing import Any

import ioh
import numpy as np

from ..core.arrays import as_packed, is_batch
from ..core.errors import NoisyIOHError, warn
from ..core.limits import MAX_INSTANCE, MAX_N
from ..core.validation import whole_number
from ..plugins.recipes import Recipe, linked, resolve
from ..problems.forms import Definition, Unitation
from ..problems.landscape import GRAPH_NAMES, KNOWN_IDS, Landscape, Problem, ioh_name, ioh_problem

_IDS = range(20_000, 2**16)  # above those of ioh and of wrapped functions; iohinspector has 16 bits


class DefinedProblem(ioh.problem.IntegerSingleObjective):
    """This ioh problem evaluates a Unitation or an Objective."""

    def __init__(self, recipe: Recipe, definition: Definition, n: int) -> None:
        stated: list[Any] = []
        if definition.optimum is not None:
            ones = definition.values.argmax() if isinstance(definition, Unitation) else 0
            point = (np.arange(n) < ones).astype(int).tolist()
            stated = [[], ioh.iohcpp.IntegerSolution(point, definition.optimum)]
        bounds = ioh.iohcpp.IntegerBounds(n, 0, 1)
        super().__init__(
            "DefinedProblem", n, recipe.instance, not definition.maximize, bounds, *stated
        )
        self.set_name(recipe.label)
        self.set_id(_IDS[int(hashlib.sha256(recipe.label.encode()).hexdigest(), 16) % len(_IDS)])
        self._recipe, self._definition, self._n = recipe, definition, n

    def __call__(self, x: Any) -> Any:
        """ioh itself answers a wrong length with NaN."""
        if is_batch(x):
            return [self(row) for row in x]
        return Problem.__call__(self, as_packed(x, self._n))

    def evaluate(self, x: Any) -> float:
        return self._definition(x)


def get_problem(problem: Any, n: int | None = None, instance: int = 1) -> Problem:
    """Make the ioh problem for a spec such as "jump(k=3)", a Unitation, an Objective or an id.

    A graph problem and a Unitation have one size, so they need no n.
    """
    if n is None and isinstance(problem, Unitation):
        n = len(problem.values) - 1
    n = None if n is None else whole_number("n", n, 1, MAX_N)
    instance = whole_number("instance", instance, 1, MAX_INSTANCE)
    if name := ioh_name(problem):
        if instance != 1 and name in GRAPH_NAMES.values():
            warn(f"instance does not apply to {name}, which has instance 1 only")
        return ioh_problem(name, instance, n)
    refuse_numbers(problem)
    recipe = resolve("problem", problem)
    if n is None:
        raise NoisyIOHError(f"the problem {recipe.label} has many sizes; give n")
    if instance != 1 and not recipe.has_instances:
        raise NoisyIOHError(
            f"{recipe.label} has instance 1 only; ioh's problems have instances, and so have those "
            "whose factory takes rng"
        )
    recipe = replace(linked({"problem": recipe})["problem"], instance=instance)
    return DefinedProblem(recipe, recipe.build(n), n)


def refuse_numbers(given: object) -> None:
    """Refuse a number that is no id of ioh's, as it is no spec either."""
    text = str(given).strip()
    if isinstance(given, int | np.integer) or text.isdigit():
        raise NoisyIOHError(f"unknown problem {given}: {KNOWN_IDS}")
    if re.fullmatch(r"[0-9]+([\s_-]+[0-9]+)+", text):
        raise NoisyIOHError(
            f"the problem {text!r} is several numbers, not one id. An experiment takes a list of "
            "ids, as in 1,2,3"
        )


def is_tabulated(problem: Problem) -> bool:
    """Whether a problem's values come from a table alone."""
    plain = isinstance(problem, DefinedProblem) and not problem.constraints.n()
    return plain and isinstance(problem._definition, Unitation)  # type: ignore[attr-defined]


def recipe_of(problem: object) -> Recipe | None:
    """Return the recipe behind `get_problem`, unless it was renamed, inverted or constrained."""
    if not isinstance(problem, DefinedProblem):
        return None
    now, recipe = Landscape(problem), problem._recipe
    as_made = recipe.label, recipe.instance, problem._definition.maximize, False
    return recipe if (now.name, now.instance, now.maximize, now.constrained) == as_made else None


def unlogged_copy(problem: Problem, landscape: Landscape) -> Problem | None:
    """Copy a problem without its state and logger, where that is possible."""
    if isinstance(problem, DefinedProblem) and recipe_of(problem):
        return DefinedProblem(problem._recipe, problem._definition, landscape.n)
    return landscape.new_problem() if landscape.is_pbo else None
