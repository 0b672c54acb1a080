"""How our functions are compiled by numba and cached on disk."""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])
INTERPRETED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT=1, as people do to debug
_PACKAGE = Path(__file__).parents[1]
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)


def inlined(function: Function) -> Function:
    """A helper for kernels only: Python cannot call it, and it may not allocate."""
    compiled = numba.njit(
        function,
        forceinline=True,
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    return cast(Function, compiled)


def specialised(function: Function, *examples: object) -> Function:
    """A kernel for arguments of exactly these types, which it then does not check."""
    if INTERPRETED:
        return function
    dispatcher: Any = function
    return cast(Function, dispatcher.compile(tuple(map(numba.typeof, examples))))


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A full disk or a torn cache file costs a compilation, and no more."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(*_CACHE_FAULTS):
            return super().load_overload(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(*_CACHE_FAULTS):
            super().save_overload(*arguments)


def kernel(function: Function) -> Function:
    """An entry point, called from Python."""
    if INTERPRETED:
        return np.errstate(all="ignore")(function)
    # numba notices edits to the function's own file only. Naming the cache after all that a
    # kernel may draw on keeps an edited helper from running stale code.
    file = Path(inspect.getfile(function))
    folders = [folder for folder in file.parents if _PACKAGE in folder.parents]
    sources = [file, Path(__file__), Path(__file__).with_name("levels.py")]
    sources += [source for folder in folders for source in sorted(folder.glob("*.py"))]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    function.__qualname__ += "_" + digest.hexdigest()[:12]
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    with suppress(RuntimeError):  # neither the install folder nor the user's cache is writable
        compiled._cache = _OptionalCache(function)
    return cast(Function, compiled)
