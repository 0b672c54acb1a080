"""How our functions are compiled by numba and cached on disk."""

import inspect
import random
import sys
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np

from ..core.store import Store, package_digest
from .internals import hints
from .internals.dispatchers import cache_with, forget_literals
from .internals.pipelines import NO_ALLOCATION as NO_ALLOCATION
from .internals.pipelines import LinkOnly, releasing

Function = TypeVar("Function", bound=Callable[..., Any])
INTERPRETED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT=1, as people do to debug
at = np.uint64  # an unsigned index spares numba the test for a negative one


# Calls for compiled code. The first two tell LLVM what kind of loops their caller has.
short_loops: Any = (lambda: None) if INTERPRETED else hints.mark_short_loops
long_loops: Any = (lambda: None) if INTERPRETED else hints.mark_long_loops
copy_bytes: Any = (lambda old, new: np.copyto(new, old)) if INTERPRETED else hints.copy_bytes


def inlined(function: Function) -> Function:
    """Compile a helper for kernels. Python cannot call it, and it may make or return no array."""
    compiled = numba.njit(
        function,
        forceinline=True,
        error_model="numpy",
        fastmath=False,  # or it would be inherited from a user's algorithm
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        pipeline_class=LinkOnly,
        **NO_ALLOCATION,
    )
    if not INTERPRETED:
        forget_literals(compiled)
    return cast(Function, compiled)


def helper_options() -> dict[str, Any]:
    """Return the options for numba's `overload` and its kin, which only compiled code calls."""
    return {"pipeline_class": releasing(LinkOnly), "forceinline": True}


def type_of(example: object) -> Any:
    return example if isinstance(example, numba.types.Type) else numba.typeof(example)


def specialised(function: Function, *examples: object) -> Function:
    """Compile a kernel for arguments of exactly these types, which it then does not check."""
    if INTERPRETED:
        return function
    dispatcher: Any = function
    given = tuple(map(type_of, examples))
    folded = tuple(dispatcher.fold_argument_types(given, {})[1])
    entry = dispatcher.compile(folded)
    if folded == given:
        return cast(Function, entry)
    signature = inspect.signature(dispatcher.py_func)

    def with_defaults(*arguments: object) -> object:
        bound = signature.bind(*arguments)
        bound.apply_defaults()
        return entry(*bound.arguments.values())

    return cast(Function, with_defaults)


def kernel(function: Function, *, releases: bool = False, **options: bool) -> Function:
    """Compile a function, and cache it on disk until any file of the package changes.

    One that `releases` frees its arrays when an exception passes through it.
    """
    if INTERPRETED:
        return np.errstate(all="ignore")(function)
    options = {"nogil": True, "no_cfunc_wrapper": True} | options
    pipeline = releasing() if releases else None
    code = function.__code__
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    place = function.__module__, function.__qualname__, code.co_firstlineno
    name = repr([place, options, bool(pipeline), versions, numba.config.BOUNDSCHECK])
    # Cached code is linked by its name, which no function of another process may then share.
    function = _renamed(function, f"{function.__qualname__}_{package_digest()}")
    compiled = numba.njit(
        function, error_model="numpy", fastmath=False, pipeline_class=pipeline, **options
    )
    with suppress(RuntimeError):  # neither the install folder nor the user's cache is writable
        cache_with(compiled, lambda folder: Store(folder, name))
    return cast(Function, compiled)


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
