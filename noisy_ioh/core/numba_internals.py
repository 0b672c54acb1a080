"""All that we use of numba's private parts. pyproject.toml states the versions that are tested."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite import ir as llvm
from numba import _helperlib, extending, types
from numba.core import caching, callconv, cgutils, compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass
from numba.core.typing.templates import AttributeTemplate

NO_ALLOCATION: dict[str, Any] = {"_nrt": False}  # and so no counting of references


def pointer_type(name: str, members: Mapping[str, Any]) -> Any:
    """A new numba type, which takes a tuple from Python and hands on only a pointer to it.

    `members` has the name and numba type of each item, in order. Compiled code reads them as
    attributes. The type is pickled into the disk cache, where its name alone identifies it.
    """
    _MEMBERS[name] = dict(members)
    return PointerType(name)


_MEMBERS: dict[str, dict[str, Any]] = {}


class PointerType(types.Type):  # type: ignore[misc]
    @property
    def target(self) -> Any:
        return types.Tuple(list(_MEMBERS[self.name].values()))


extending.register_model(PointerType)(extending.models.OpaqueModel)


@extending.unbox(PointerType)  # type: ignore[untyped-decorator]
def _unbox(kind: PointerType, items: Any, c: Any) -> Any:
    native = c.unbox(kind.target, items)
    pointer = cgutils.alloca_once_value(c.builder, native.value)

    def release() -> None:
        c.context.nrt.decref(c.builder, kind.target, c.builder.load(pointer))
        if native.cleanup:
            native.cleanup()

    opaque = c.builder.bitcast(pointer, cgutils.voidptr_t)
    return extending.NativeValue(opaque, native.is_error, release)


@extending.infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = PointerType

    def generic_resolve(self, kind: PointerType, name: str) -> Any:
        return _MEMBERS[kind.name].get(name)


@extending.lower_getattr_generic(PointerType)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, kind: PointerType, opaque: Any, name: str) -> Any:
    members = _MEMBERS[kind.name]
    pointer = builder.bitcast(opaque, context.get_value_type(kind.target).as_pointer())
    member = builder.load(cgutils.gep_inbounds(builder, pointer, 0, list(members).index(name)))
    if context.enable_nrt:
        context.nrt.incref(builder, members[name], member)
    return member


class _ReleasingLower(lowering.Lower):  # type: ignore[misc]
    """Sends each exit by an exception through one block, which releases the variables."""

    _disable_sroa_like_opt = True  # each variable gets a slot, which is zero while it is unset

    def lower_assign(self, kind: Any, step: Any) -> Any:
        """numba calls the functions in a constant tuple through C, which swallows exceptions."""
        is_table = isinstance(kind, types.UniTuple) and isinstance(kind.dtype, types.FunctionType)
        functions = step.value.value if isinstance(step.value, ir.Global | ir.FreeVar) else ()
        if not (is_table and functions and all(map(extending.is_jitted, functions))):
            return super().lower_assign(kind, step)
        context, builder, items = self.context, self.builder, []
        for function in functions:
            own = types.Dispatcher(function)
            constant = context.get_constant_generic(builder, own, function)
            items.append(context.cast(builder, constant, own, kind.dtype))
        return context.make_tuple(builder, kind, items)

    def lower_normal_function(self, description: Any) -> None:
        super().lower_normal_function(description)
        exits = [block for block in self.function.blocks if _raises(block.terminator)]
        if not exits or not self.context.enable_nrt:
            return
        builder, release = self.builder, self.function.append_basic_block("release")
        builder.position_at_end(release)
        status = builder.phi(callconv.errcode_t)
        for block in exits:
            status.add_incoming(block.instructions.pop().return_value, block)
            block.terminator = None
            llvm.IRBuilder(block).branch(release)
        for name, slot in self.varmap.items():
            self.decref(self.typeof(name), builder.load(slot))
        builder.ret(status)
        # numba drops the counting of references on paths so marked, as it expects them to leak.
        for block in self.function.blocks:
            for instruction in block.instructions:
                instruction.metadata.pop("numba_exception_output", None)


def _raises(terminator: Any) -> bool:
    if not isinstance(terminator, llvm.Ret):
        return False
    status = getattr(terminator.return_value, "constant", None)
    return status not in (callconv.RETCODE_OK.constant, callconv.RETCODE_NONE.constant)


@register_pass(mutates_CFG=True, analysis_only=False)
class _ReleasingLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "noisy_ioh_releasing_lowering"
    lowering_class = _ReleasingLower


@cache
def releasing(pipeline: Any = compiler.Compiler) -> Any:
    """A `pipeline_class` whose functions free their arrays when an exception passes through."""

    class Releasing(pipeline):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            managers = super().define_pipelines()
            for manager in managers:
                manager.passes = [
                    (_ReleasingLowering if step is typed_passes.NativeLowering else step, text)
                    for step, text in manager.passes
                ]
                manager.finalize()
            return managers

    return Releasing


class _OptionalCache(caching.FunctionCache):  # type: ignore[misc]
    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):  # the folder is no longer writable
            super().save_overload(*arguments)


def cache_with(dispatcher: Any, store_in: Callable[[Path], Any]) -> None:
    """Cache through a store with `load(key)` and `save(key, data)`, in the folder numba picks."""
    dispatcher._cache = _OptionalCache(dispatcher.py_func)
    dispatcher._cache._cache_file = store_in(Path(dispatcher.stats.cache_path))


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
    """The signature that a call with such types would use, compiled if need be. Or None."""
    dispatcher.targetctx.refresh()
    return types.Dispatcher(dispatcher).get_call_type(dispatcher.typingctx, tuple(arguments), {})


def compilations(dispatcher: Any) -> list[str]:
    """A name for each time that the function was compiled."""
    return [result.fndesc.mangled_name for result in dispatcher.overloads.values()]


def frozen_values(dispatcher: Any) -> Iterator[tuple[str, Any]]:
    """The globals and captured variables as they were when the function was compiled."""
    code = dispatcher.py_func.__code__
    lines = {line for *_, line in code.co_lines()}  # others are those of inlined functions
    for result in dispatcher.overloads.values():
        for block in getattr(result.type_annotation, "blocks", {}).values():  # none if from disk
            for step in block.find_insts(ir.Assign):
                is_own = step.loc.filename == code.co_filename and step.loc.line in lines
                is_read = is_own and isinstance(step.value, ir.Global | ir.FreeVar)
                if is_read and step.value.name != code.co_name:  # its name is bound only later
                    yield step.value.name, step.value.value


@contextmanager
def left_as_found(dispatchers: Iterable[Any]) -> Iterator[None]:
    """Forget what is compiled meanwhile, which would freeze the values that it reads."""
    before = [(it, it._cache, list(it.overloads.values())) for it in dispatchers]
    for dispatcher, *_ in before:
        dispatcher._cache = caching.NullCache()
    try:
        yield
    finally:
        for dispatcher, disk, results in before:
            dispatcher._cache = disk
            if len(dispatcher.overloads) != len(results):
                dispatcher._reset_overloads()
                for result in results:
                    dispatcher.add_overload(result)


def swap_generator(module: str, words: Sequence[int], position: int) -> tuple[list[int], int]:
    """Set the Mersenne Twister behind numba's "np" or "py" draws, and return its former state."""
    library: Any = _helperlib
    pointer = getattr(library, f"rnd_get_{module}_state_ptr")()
    former_position, former_words = library.rnd_get_state(pointer)
    library.rnd_set_state(pointer, (position, list(words)))
    return former_words, former_position
