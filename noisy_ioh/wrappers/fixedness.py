"""Checking that a user's problem is one fixed function, however often its factory is called.

Values alone can agree by luck. So we also compare the data that the functions hold, and search
much longer for a string that tells two of them apart if that data differs.
"""

import hashlib
import io
import itertools
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from ..core.errors import NoisyIOHError
from ..core.precision import precision_note
from ..core.streams import stream
from ..engines.compiled import compile_users_code
from ..jit.inspection import is_jitted
from ..jit.seeding import seeded_globals
from ..plugins.recipes import OBJECT, Recipe
from ..problems.forms import Definition, Unitation
from ..problems.steadiness import Row, Survey, differ, scattered_strings, value_or_nan

UNSTEADY = (
    "it gives one string different values. A problem must be one fixed function: seed any "
    "randomness in its factory, and leave noise to a noise model"
)
_MOST_BUILDS, _BUILD_SECONDS = 100, 0.5
_COMPARED_BUILDS, _COMPARED_CALLS = 8, 64  # of those after the second, which repeats all calls
_SEARCHED_BITS, _SEARCH_SECONDS = 16, 2.0  # a search tries 2^16 strings


def check_fixed(recipe: Recipe, n: int) -> dict[str, str]:
    """Refuse a problem that is shown not to be fixed. Return notes on it, by their kind."""
    refusal = NoisyIOHError(f"{recipe.culprit} at n={n}: {UNSTEADY}")
    if recipe.origin == OBJECT:
        with suppress(NoisyIOHError):  # our calls should leave no trace in the user's object
            recipe = recipe.copied()
    first = recipe.build(n)
    alike: list[Definition] = []
    unlike: list[Definition] = []
    if recipe.origin != OBJECT:
        for other, holds_the_same in _rebuilt(recipe, n, first):
            if _statements_differ(first, other):
                raise refusal
            if holds_the_same is False:
                unlike.append(other)
                if len(unlike) == _COMPARED_BUILDS:
                    break
            elif holds_the_same is None or len(alike) < _COMPARED_BUILDS:
                alike.append(other)
    if isinstance(first, Unitation):
        note = precision_note(recipe.label, n, first.values, first.optimum)
        return {"too close": note} if note else {}
    compile_users_code(first, f"{recipe.culprit} at n={n}")
    planted = [x for it in (first, *unlike) for x in _Contents(it, n).strings] if unlike else []
    survey = Survey(first, n, 1 if first.maximize else -1)
    with seeded_globals(stream(0, "other builds")):
        if survey.is_random or _any_departs(survey, unlike + alike):
            raise refusal
        if unlike and _told_apart(first, unlike, itertools.chain(planted, _many_strings(n))):
            raise refusal
    doubts = {}
    if unlike:
        doubts["other data"] = (
            f"{recipe.culprit} at n={n} holds other data each time its factory is called, though "
            "no string that we tried got another value. If that data is random, seed it; "
            "otherwise each process has a function of its own"
        )
    if note := precision_note(recipe.label, n, survey.values, first.optimum):
        doubts["too close"] = note
    return doubts


def _rebuilt(recipe: Recipe, n: int, first: Definition) -> Iterator[tuple[Definition, bool | None]]:
    """More builds, each with whether it holds the same data as the first, if we can tell."""
    deadline, digest = time.monotonic() + _BUILD_SECONDS, _Contents(first).digest
    for _ in range(_MOST_BUILDS):
        other = recipe.build(n)
        if (its_digest := _Contents(other).digest) != digest:
            digest = _Contents(first).digest  # the factory may have changed data that both share
        yield other, None if digest is None else its_digest == digest
        if time.monotonic() > deadline:
            return


def _statements_differ(a: Definition, b: Definition) -> bool:
    if type(a) is not type(b) or a.maximize != b.maximize:
        return True
    if isinstance(a, Unitation) and isinstance(b, Unitation):
        places = np.flatnonzero(a.values != b.values)
        return any(map(differ, a.values[places], b.values[places]))
    if a.optimum is None or b.optimum is None:
        return a.optimum != b.optimum
    return differ(a.optimum, b.optimum)


def _any_departs(survey: Survey, others: list[Definition]) -> bool:
    """The order is the survey's, as a seeded function may draw each value when first asked."""
    calls, deadline = survey.calls, time.monotonic() + _BUILD_SECONDS
    for other in others:
        if any(differ(value, value_or_nan(other, x)) for x, value in calls):
            return True
        if time.monotonic() > deadline:
            break
        calls = calls[:_COMPARED_CALLS]
    return False


def _told_apart(first: Definition, others: list[Definition], strings: Iterable[Row]) -> bool:
    deadline = time.monotonic() + _SEARCH_SECONDS
    for x, other in zip(strings, itertools.cycle(others)):
        if differ(value_or_nan(first, x), value_or_nan(other, x)):
            return True
        if time.monotonic() > deadline:
            break
    return False


def _many_strings(n: int) -> Iterator[Row]:
    count, rng = 2**_SEARCHED_BITS, stream(0, "search", n)
    if n > _SEARCHED_BITS:
        return itertools.islice(scattered_strings(n, rng), count)
    every = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(np.uint8)
    return iter(every)


class _Contents(cloudpickle.Pickler):  # type: ignore[misc]
    """A digest of the data that a problem holds, or None; and the strings of n bits among it."""

    def __init__(self, definition: Definition, n: int = 0) -> None:
        super().__init__(pickled := io.BytesIO())
        self._n = n
        self.strings: list[Row] = []
        self.digest: bytes | None = None
        with suppress(Exception):  # users' objects refuse to be pickled in many ways
            self.dump(definition)
            self.digest = hashlib.sha256(pickled.getbuffer()).digest()

    def persistent_id(self, value: Any) -> object:
        """Stand-ins for what is pickled with a random tag."""
        if self._n and len(self.strings) < _COMPARED_CALLS:
            self.strings += _strings_in(value, self._n)
        if isinstance(value, type):
            return value.__qualname__
        return value.py_func if is_jitted(value) else None


def _strings_in(value: Any, n: int) -> list[Row]:
    if isinstance(value, bytes) and len(value) in (n, 8 * n):
        value = np.frombuffer(value, np.uint8 if len(value) == n else np.int64)
    elif isinstance(value, list | tuple) and len(value) == n and all(map(np.isscalar, value)):
        value = np.array(value)
    if not isinstance(value, np.ndarray) or value.shape[-1:] != (n,):
        return []
    rows = value.reshape(-1, n)[:_COMPARED_CALLS] if value.dtype.kind in "biuf" else ()
    return [row.astype(np.uint8) for row in rows if np.isin(row, (0, 1)).all()]
