"""How our functions are compiled by numba and cached on disk."""

import hashlib
import inspect
import pickle
import random
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])
INTERPRETED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT=1, as people do to debug
_PACKAGE = Path(__file__).parents[1]
NO_ALLOCATION: dict[str, Any] = {"_nrt": False}  # and so no counting of references
at = np.uint64  # an unsigned index spares numba the test for a negative one
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)


def inlined(function: Function) -> Function:
    """A helper for kernels only: Python cannot call it; it may not allocate or return an array."""
    compiled = numba.njit(
        function,
        forceinline=True,
        error_model="numpy",
        fastmath=False,  # or it would be inherited from a user's algorithm
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        **NO_ALLOCATION,
    )
    return cast(Function, compiled)


def type_of(example: object) -> Any:
    return example if isinstance(example, numba.types.Type) else numba.typeof(example)


def specialised(function: Function, *examples: object) -> Function:
    """A kernel for arguments of exactly these types, which it then does not check."""
    if INTERPRETED:
        return function
    dispatcher: Any = function
    return cast(Function, dispatcher.compile(tuple(map(type_of, examples))))


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A full disk or a torn cache file costs a compilation, and no more."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(*_CACHE_FAULTS):
            return super().load_overload(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(*_CACHE_FAULTS):
            super().save_overload(*arguments)


def kernel(function: Function, beside: str | None = None, **options: bool) -> Function:
    """A function that is cached on disk. It may use the helpers around it, or `beside` a file."""
    if INTERPRETED:
        return np.errstate(all="ignore")(function)
    # numba notices edits to the function's own file only. Naming the cache after all that a
    # kernel may draw on keeps an edited helper from running stale code.
    file = Path(inspect.getfile(function))
    folders = [folder for folder in Path(beside or file).parents if _PACKAGE in folder.parents]
    sources = [file, Path(__file__), Path(__file__).with_name("levels.py")]
    sources += [source for folder in folders for source in sorted(folder.glob("*.py"))]
    digest = hashlib.sha256(b"".join(map(_contents, sources)))
    function = _renamed(function, f"{function.__qualname__}_{digest.hexdigest()[:12]}")
    options = {"nogil": True, "no_cfunc_wrapper": True} | options
    compiled = numba.njit(function, error_model="numpy", fastmath=False, **options)
    with suppress(RuntimeError):  # neither the install folder nor the user's cache is writable
        compiled._cache = _OptionalCache(function)
    return cast(Function, compiled)


_contents = cache(Path.read_bytes)


def _renamed(function: Any, name: str) -> Any:
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = name
    return copy


@kernel
def seed_numba(seed: int) -> None:
    """njit code has global generators of its own, one pair for each thread."""
    np.random.seed(seed)
    random.seed(seed + 1)
