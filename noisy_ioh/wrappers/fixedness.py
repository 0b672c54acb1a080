"""Checking that a user's problem is one fixed function, by a fixed number of evaluations.

Before the runs, a sample of strings is evaluated twice. After a run, its best string is evaluated
again.
"""

import hashlib
import io
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from ..core.arrays import Bits
from ..core.errors import NoisyIOHError
from ..core.precision import precision_note
from ..core.result import Result
from ..core.streams import stream
from ..engines.compiled import compile_users_code
from ..jit.inspection import is_jitted
from ..jit.seeding import seeded_globals
from ..plugins.recipes import OBJECT, Recipe
from ..problems.forms import Definition, Unitation
from ..problems.landscape import Landscape, Problem
from .problems import DefinedProblem
from .watching import differ

Function = Callable[[Bits], float]
NOT_FIXED = (
    "it gives one string different values. A problem must be one fixed function: seed any "
    "randomness in its factory, and leave noise to a noise model"
)
_STRINGS = 50  # of each of a sample's two kinds
_BUILDS = 8
_REPEATS_OF_BEST = 4


class Sample:
    """A sample holds the values of random strings with few to many ones, and of a short climb."""

    def __init__(self, function: Function, landscape: Landscape) -> None:
        n, sign, rng = landscape.n, landscape.sign, stream(0, "sample", landscape.n)
        odds = np.geomspace(1 / n, n, _STRINGS - 1)
        self._strings = [rng.random(n) < density for density in (*odds / (1 + odds), 0.5)]
        with seeded_globals(stream(0, "sample globals")):
            self.values = [_value_or_nan(function, x) for x in self._strings]
            parent, best = self._strings[-1], self.values[-1]
            for position in np.resize(rng.permutation(n), _STRINGS):
                offspring = parent ^ (np.arange(n) == position)
                self._strings.append(offspring)
                self.values.append(value := _value_or_nan(function, offspring))
                if math.isnan(best) or sign * value >= sign * best:
                    parent, best = offspring, value

    def is_repeated_by(self, function: Function, backwards: bool = False) -> bool:
        """Whether the function gives these strings the same values."""
        calls = list(zip(self._strings, self.values, strict=True))[:: -1 if backwards else 1]
        with seeded_globals(stream(0, "repeat globals")):
            return not any(differ(value, _value_or_nan(function, x)) for x, value in calls)


def _value_or_nan(function: Function, x: Any) -> float:
    """A function may fail on a string that no run meets. A run that does meet it says so."""
    try:
        return float(function(x.astype(np.int64)))
    except (Exception, SystemExit):
        return math.nan


def digest_of(function: Function, landscape: Landscape) -> str:
    """Folders know a user's problem by this digest of a few values, so it must never change."""
    points = stream(0, "fingerprint").integers(0, 2, (8, landscape.n))
    values = [f"{function(point):.12g}" for point in points]
    if isinstance(function, Unitation):
        values = [f"{value:.12g}" for value in function.values]
    described = repr([values, landscape.maximize, landscape.stated_optimum])
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def check_fixed(recipe: Recipe, n: int) -> dict[str, str]:
    """Refuse a problem that is shown not to be fixed. Return notes on it, by their kind."""
    culprit, notes = f"{recipe.culprit} at n={n}", dict[str, str]()
    if recipe.origin == OBJECT:
        with suppress(NoisyIOHError):  # our calls should leave no trace in the user's object
            recipe = recipe.copied()
    builds = [recipe.build(n)]
    while recipe.origin != OBJECT and len(builds) < _BUILDS and not notes:
        builds.append(recipe.build(n))
        if _data_of(builds[0]) != _data_of(builds[-1]):
            notes["other data"] = (
                f"{culprit} holds other data each time its factory is called, though no string "
                "that we tried got another value. If that data is random, seed it; otherwise each "
                "command has a function of its own"
            )
    first, last = builds[0], builds[-1]
    compile_users_code(first, culprit)
    landscape, of_last = (Landscape(DefinedProblem(recipe, it, n)) for it in (first, last))
    # Both builds are asked in one order, as a seeded function may draw a value when first asked.
    is_fixed = digest_of(first, landscape) == digest_of(last, of_last)
    sample = Sample(first, landscape)
    is_fixed &= last is first or sample.is_repeated_by(last)
    if not (is_fixed and sample.is_repeated_by(first, backwards=True)):
        raise NoisyIOHError(f"{culprit}: {NOT_FIXED}")
    values = first.values if isinstance(first, Unitation) else sample.values
    if note := precision_note(recipe.label, n, values, first.optimum):
        notes["too close"] = note
    return notes


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def persistent_id(self, value: Any) -> object:
        """Give stand-ins for what is pickled with a random tag."""
        if isinstance(value, type):
            return value.__qualname__
        return value.py_func if is_jitted(value) else None


def _data_of(definition: Definition) -> bytes | None:
    with suppress(Exception):  # users' objects refuse to be pickled in many ways
        _Pickler(pickled := io.BytesIO()).dump(definition)
        return pickled.getvalue()
    return None


def keeps_best_value(problem: Problem, landscape: Landscape, result: Result) -> bool:
    """Whether a run's best string gets that value again. A run takes a tiny value for 0."""
    x = result.best_x.tolist()
    again = (landscape.fitness(problem(x), problem.log_info.raw_y) for _ in range(_REPEATS_OF_BEST))
    return all(math.isclose(value, result.best_true, abs_tol=1e-9) for value in again)
