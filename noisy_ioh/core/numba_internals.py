"""All that we use of numba's private parts. pyproject.toml states the versions that are tested."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from llvmlite import ir as llvm
from numba import _helperlib, extending, types
from numba.core import (
    caching,
    callconv,
    cgutils,
    codegen,
    compiler,
    ir,
    lowering,
    registry,
    typed_passes,
)
from numba.core.compiler_machinery import register_pass
from numba.core.typing.templates import AttributeTemplate, ConcreteTemplate, infer_global

NO_ALLOCATION: dict[str, Any] = {"_nrt": False}  # and so no counting of references


def pointer_type(name: str, members: Mapping[str, Any]) -> Any:
    """A new numba type, a pointer to a tuple. Python gives it as the address of a `Storage`.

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
def _unbox(kind: PointerType, address: Any, c: Any) -> Any:
    return extending.NativeValue(c.pyapi.long_as_voidptr(address), c.pyapi.c_api_error())


@extending.infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = PointerType

    def generic_resolve(self, kind: PointerType, name: str) -> Any:
        return _MEMBERS[kind.name].get(name)


@extending.lower_getattr_generic(PointerType)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, kind: PointerType, opaque: Any, name: str) -> Any:
    member = _borrowed_member(context, builder, kind, opaque, name)
    if context.enable_nrt:
        context.nrt.incref(builder, _MEMBERS[kind.name][name], member)
    return member


def _borrowed_member(context: Any, builder: Any, kind: PointerType, opaque: Any, name: str) -> Any:
    pointer = builder.bitcast(opaque, context.get_value_type(kind.target).as_pointer())
    place = list(_MEMBERS[kind.name]).index(name)
    return _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, place))


def _load_constant(builder: Any, pointer: Any) -> Any:
    """Part by part, each marked as unchanging. Or any store of a byte would force a new load."""
    kind = pointer.type.pointee
    if not isinstance(kind, llvm.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = kind(llvm.Undefined)
    for i in range(len(kind)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, i))
        value = builder.insert_value(value, part, i)
    return value


def call_through(function: Any, signature: Any, table: str, place: int) -> None:
    """Compiled calls of `function` go to the address at `place` in its first argument's `table`."""

    class Template(ConcreteTemplate):  # type: ignore[misc]
        key, cases = function, [signature]

    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        kind, convention = signature.args[0], context.call_conv
        array = _borrowed_member(context, builder, kind, given[0], table)
        data = context.make_array(_MEMBERS[kind.name][table])(context, builder, array).data
        address = builder.load(cgutils.gep_inbounds(builder, data, place))
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, address)):
            convention.return_user_exc(builder, RuntimeError, (f"{function} was not compiled",))
        types_of_call = signature.return_type, signature.args
        callee = builder.inttoptr(
            address, convention.get_function_type(*types_of_call).as_pointer()
        )
        status, result = convention.call_function(builder, callee, *types_of_call, given)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    infer_global(function, types.Function(Template))
    extending.lower_builtin(function, *signature.args)(generate)


def address_of(dispatcher: Any, arguments: tuple[Any, ...]) -> int:
    """Of the function's machine code for these types, which takes numba's own kind of call."""
    dispatcher.compile(arguments)
    result = dispatcher.overloads[arguments]
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


class Storage:
    """Functions for compiled code that keep a value of one numba type in an array of floats.

    `store(array, value)` holds a reference until `release(array)`; `load(array)` gives the value.
    """

    def __init__(self, kind: Any) -> None:
        def slot(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            data = context.make_array(signature.args[0])(context, builder, given[0]).data
            return builder.bitcast(data, context.get_value_type(kind).as_pointer())

        def store(context: Any, builder: Any, signature: Any, given: Any) -> None:
            context.nrt.incref(builder, kind, given[1])
            builder.store(given[1], slot(context, builder, signature, given))

        def release(context: Any, builder: Any, signature: Any, given: Any) -> None:
            context.nrt.decref(
                builder, kind, builder.load(slot(context, builder, signature, given))
            )

        def load(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            value = builder.load(slot(context, builder, signature, given))
            context.nrt.incref(builder, kind, value)
            return value

        self._kind = kind
        self.store = extending.intrinsic(lambda _, array, value: (types.none(array, kind), store))
        self.release = extending.intrinsic(lambda _, array: (types.none(array), release))
        self.load = extending.intrinsic(lambda _, array: (kind(array), load))

    @cached_property
    def _bytes(self) -> int:
        context = registry.cpu_target.target_context
        return int(context.get_abi_sizeof(context.get_value_type(self._kind)))

    def room(self) -> Any:
        return np.zeros(self._bytes // 8 + 1)


def _marker(*attributes: str) -> Any:
    """A call for compiled code, which gives its caller these attributes of LLVM."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        set.update(builder.function.attributes, attributes)  # llvmlite knows only some of them

    return extending.intrinsic(lambda _: (types.none(), generate))


# Unrolling and vectors only delay a loop over a flip or two.
mark_short_loops = _marker("optsize", "noimplicitfloat")
# LLVM leaves half of AVX-512's width unused, unless it is asked.
mark_long_loops = _marker('"prefer-vector-width"="512"', '"min-legal-vector-width"="512"')


@extending.intrinsic  # type: ignore[untyped-decorator]
def copy_bytes(typing: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        old, new = (context.make_array(source)(context, builder, it) for it in given)
        cgutils.raw_memcpy(builder, new.data, old.data, new.nitems, 1)

    return types.none(source, target), generate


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


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """It is optimised and turned into machine code only as a part of its callers."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)  # there is no machine code to hold one

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class LinkOnly(compiler.Compiler):  # type: ignore[misc]
    """A `pipeline_class` for helpers that Python never calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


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
