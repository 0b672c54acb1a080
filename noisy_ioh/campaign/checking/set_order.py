"""Code that follows the order of a set, and so makes other runs in each process.

Python salts the hashes of strings anew in each process. Such code repeats itself within one, and
would pass for changed code in the next.
"""

import dis
import inspect
import os
import re
import sysconfig
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType

from ...core.errors import NoisyIOHError
from ...core.processes import process_pool
from ...core.result import Record
from ...jit.inspection import cell_contents, global_names
from ...plugins.registry import BUILT_IN
from ..planning.setting import Setting
from ..running.tasks import Parcel

SET_ADVICE = (
    "If the code is unchanged, it may depend on the order of a set, which differs between "
    "processes; use sorted(...) there"
)
_PROCESSES = 8  # they all order a set of two alike with a chance of 1/128
_MOST_OBJECTS = 10_000
_SET_NAMES = {"set", "frozenset", "hash"}
_HIDDEN = re.compile(r"_abc_|__(?!call__|init__)")
_LIBRARY_FOLDERS = (
    *map(sysconfig.get_path, ("stdlib", "purelib")),
    f"{Path(__file__).parents[1]}{os.sep}",
    "<frozen",
)


def differs_between_processes(setting: Setting, run: int, seconds: float) -> bool:
    """Fresh processes are compared only with each other, as this one may hold changed values."""
    if not _may_use_sets(setting):
        return False
    import loky

    records: list[Record] = []
    with suppress(NoisyIOHError, loky.BrokenProcessPool):
        parcel = Parcel.of(setting)
        for salt in range(1, _PROCESSES + 1):
            with process_pool(1, {"PYTHONHASHSEED": str(salt)}) as pool:
                records.append(pool.submit(_replayed, parcel, run, seconds).result())
            if _differ(records[0], records[-1]):
                return True
    return False


def _replayed(parcel: Parcel, run: int, seconds: float) -> Record:
    runner = parcel.unpack().runner()
    runner(run, None, time.monotonic())  # compiling is no part of the time allowed
    return runner(run, None, time.monotonic() + seconds)


def _differ(a: Record, b: Record) -> bool:
    rows = (zip(it.improved_at, it.improved_to, strict=True) for it in (a, b))
    if any(mine != theirs for mine, theirs in zip(*rows, strict=False)):
        return True
    endings = {repr(it.result) for it in (a, b)}
    return not (a.timed_out or b.timed_out) and len(endings) > 1


def _may_use_sets(setting: Setting) -> bool:
    """Starting processes takes seconds, which is spent only where a set is in sight."""
    recipes = [it for it in setting.recipes.values() if it.origin.name != BUILT_IN]
    waiting: list[object] = [it.code for it in recipes]
    waiting += [compile(file.text, file.path, "exec") for it in recipes if (file := it.origin.file)]
    seen: dict[int, object] = {}
    while waiting and len(seen) < _MOST_OBJECTS:
        if id(item := waiting.pop()) not in seen:
            seen[id(item)] = item
            if isinstance(item, set | frozenset) or (
                isinstance(item, CodeType) and _makes_sets(item)
            ):
                return True
            waiting += _parts(item)
    return False


def _makes_sets(code: CodeType) -> bool:
    return bool(_SET_NAMES & set(code.co_names)) or any(
        instruction.opname == "BUILD_SET" for instruction in dis.get_instructions(code)
    )


def _parts(item: object) -> list[object]:
    """Libraries' code is left out, as nearly all of it uses some set."""
    if isinstance(item, CodeType):
        return list(item.co_consts)
    if isinstance(item, list | tuple | dict):
        return list(item.values() if isinstance(item, dict) else item)
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if inspect.ismethod(item):
        return [item.__func__, item.__self__]
    if hasattr(item, "__wrapped__") and not inspect.isfunction(item):  # cached or jitted
        return [item.__wrapped__]
    if inspect.isfunction(item):
        if _is_library_file(item.__code__.co_filename):
            return []
        used = [item.__globals__.get(name) for name in global_names(item.__code__)]
        cells = map(cell_contents, item.__closure__ or ())
        return [item.__code__, item.__defaults__, item.__kwdefaults__, *cells, *used]
    if inspect.ismodule(item) and _is_library_file(getattr(item, "__file__", None) or "<frozen"):
        return []
    members = getattr(item, "__dict__", {})
    kind = [] if inspect.isclass(item) else [type(item)]
    return [*kind, *(value for name, value in members.items() if not _HIDDEN.match(name))]


def _is_library_file(path: str) -> bool:
    return path.startswith(_LIBRARY_FOLDERS)
