"""A pointer to a tuple, which costs no counting of references, and calls through addresses."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from llvmlite import ir as llvm
from numba import extending, types
from numba.core import cgutils, registry
from numba.core.typing.templates import AttributeTemplate, ConcreteTemplate, infer_global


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
    own = _MEMBERS[kind.name][name]
    if isinstance(own, types.Array):  # the tuple outlives it, so it needs no counted reference
        array = context.make_array(own)(context, builder, member)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    if context.enable_nrt:
        context.nrt.incref(builder, own, member)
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
    """Compile for these types, and return the address of code that takes numba's kind of call."""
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
