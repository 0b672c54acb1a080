"""Digests of code, to notice that a plugin changed between two commands.

They miss much, such as values inside library objects, and cannot be changed without disowning
older folders. Replaying logged runs covers the rest.
"""

import hashlib
import inspect
from enum import Enum
from functools import partial
from numbers import Number
from tokenize import TokenError
from types import CodeType

import numpy as np

from ..algorithms.form import Algorithm
from ..jit.inspection import cell_contents, global_names
from ..operators.forms import Operator, PosteriorNoise, is_data
from ..problems.forms import Objective, Unitation
from .registry import BUILT_IN, Origin


def fingerprint(code: object, origin: Origin, ordered: bool = True) -> str | None:
    """Digest users' code. Unless `ordered`, ignore the order of names, which a set may give."""
    if origin.name == BUILT_IN:
        return None
    if origin.file:
        return origin.file.digest
    home = getattr(innermost(code), "__module__", None)
    digest = hashlib.sha256(_describe(code, home, [], ordered).encode())
    return " ".join(filter(None, [origin.version, digest.hexdigest()[:16]]))


def innermost(code: object) -> object:
    """Return the function or object that someone wrote, without the wrappers around it."""
    if isinstance(code, PosteriorNoise | Operator | Objective | Algorithm):
        return innermost(code.function)
    return innermost(code.func) if isinstance(code, partial) else code


def _describe(item: object, home: str | None, path: list[int], ordered: bool) -> str:
    """Describe a function's code, and the values and helpers that it refers to.

    Pickles would not do: they hold file names and line numbers, which differ between
    notebook sessions.
    """
    if item is None or isinstance(item, Number | str | bytes) or is_data(item):
        return repr(item)
    if isinstance(item, np.ndarray):
        return repr(item.tolist())
    if id(item) in path or len(path) > 12:
        return "..."
    describe = partial(_describe, home=home, path=[*path, id(item)], ordered=ordered)
    if isinstance(item, dict):
        return describe(list(item.items()))
    if isinstance(item, list | tuple):
        texts = [describe(element) for element in item]
        return repr(texts if ordered or not all(map(_is_named, item)) else sorted(texts))
    if isinstance(item, set | frozenset):
        return repr(sorted(describe(element) for element in item))
    if isinstance(item, partial):
        return describe([item.func, item.args, item.keywords])
    if isinstance(item, PosteriorNoise) and not item.arguments:
        return describe([item.function, "sees_point"] if item.sees_point else item.function)
    if isinstance(item, PosteriorNoise | Operator | Objective | Algorithm | Unitation):
        later = "tracks" if isinstance(item, Algorithm) else "arguments"  # than the first digests
        return describe({k: v for k, v in vars(item).items() if k != later or v})
    if hasattr(item, "__wrapped__") and not inspect.isfunction(item):  # cached or jitted
        return describe(item.__wrapped__)
    if inspect.ismethod(item):
        return describe([item.__func__, item.__self__])
    if inspect.isfunction(item) and item.__module__ == home:
        names = global_names(item.__code__) & item.__globals__.keys()
        used = {name: item.__globals__[name] for name in sorted(names)}
        cells = [cell_contents(cell) for cell in item.__closure__ or ()]
        return describe([_source(item.__code__), item.__defaults__, cells, used])
    if inspect.isclass(item) and item.__module__ == home:
        members = {key: value for key, value in vars(item).items() if not key.startswith("_")}
        methods = [value for value in vars(item).values() if inspect.isfunction(value)]
        return describe([members, methods, item.__bases__])
    if type(item).__module__ == home:
        return describe([type(item), getattr(item, "__dict__", None)])
    return str(getattr(item, "__name__", type(item).__name__))


def _is_named(item: object) -> bool:
    return isinstance(item[0] if isinstance(item, tuple) and item else item, str | bytes | Enum)


def _source(code: CodeType) -> object:
    try:
        return inspect.getsource(code)
    except (OSError, SyntaxError, IndexError, TokenError):  # typed at a prompt, or since edited
        constants = [_source(c) if isinstance(c, CodeType) else c for c in code.co_consts]
        return [code.co_code, code.co_names, constants]
