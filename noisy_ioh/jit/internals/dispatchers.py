"""What an njit function has compiled and cached, and the generators that it draws from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import _helperlib, types
from numba.core import caching, ir
from numba.core.compiler_lock import global_compiler_lock


class _OptionalCache(caching.FunctionCache):  # type: ignore[misc]
    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):  # the folder is no longer writable
            super().save_overload(*arguments)


def cache_with(dispatcher: Any, store_in: Callable[[Path], Any]) -> None:
    """Cache through a store with `load(key)` and `save(key, data)`, in the folder numba picks."""
    dispatcher._cache = _OptionalCache(dispatcher.py_func)
    dispatcher._cache._cache_file = store_in(Path(dispatcher.stats.cache_path))


def forget_literals(dispatcher: Any) -> None:
    """Compile the function once for all constants of a type. numba would do so for each value."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: resolve(
        tuple(map(types.unliteral, given)), named
    )


def pipeline_of(dispatcher: Any) -> Any:
    return dispatcher._compiler.pipeline_class


def declared_signatures(dispatcher: Any) -> list[Any]:
    if dispatcher._can_compile:
        return []
    # The type of a generator names its function, so a copy must infer its own.
    return [
        it.args if isinstance(it.return_type, types.Generator) else it
        for it in dispatcher.nopython_signatures
    ]


def resolved_call(dispatcher: Any, arguments: Sequence[Any]) -> Any:
    """Return the signature that a call with such types would use, compiled if need be, or None."""
    with global_compiler_lock:  # a Dask worker may have several threads
        dispatcher.targetctx.refresh()
        kind = types.Dispatcher(dispatcher)
        return kind.get_call_type(dispatcher.typingctx, tuple(arguments), {})


def frozen_values(dispatcher: Any) -> Iterator[tuple[str, Any]]:
    """Yield the globals and captured variables as they were when the function was compiled."""
    code = dispatcher.py_func.__code__
    lines = {line for *_, line in code.co_lines()}  # others are those of inlined functions
    for result in dispatcher.overloads.values():
        for block in getattr(result.type_annotation, "blocks", {}).values():  # none if from disk
            for step in block.find_insts(ir.Assign):
                is_own = step.loc.filename == code.co_filename and step.loc.line in lines
                is_read = is_own and isinstance(step.value, ir.Global | ir.FreeVar)
                if is_read and step.value.name != code.co_name:  # its name is bound only later
                    yield step.value.name, step.value.value


def swap_generator(module: str, words: Sequence[int], position: int) -> tuple[list[int], int]:
    """Set the Mersenne Twister behind numba's "np" or "py" draws, and return its former state."""
    library: Any = _helperlib
    pointer = getattr(library, f"rnd_get_{module}_state_ptr")()
    former_position, former_words = library.rnd_get_state(pointer)
    library.rnd_set_state(pointer, (position, list(words)))
    return former_words, former_position
