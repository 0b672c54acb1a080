"""Changes to how numba compiles a function."""

from functools import cache
from types import SimpleNamespace
from typing import Any

from llvmlite import ir as llvm
from numba import extending, types
from numba.core import callconv, codegen, compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

NO_ALLOCATION: dict[str, Any] = {"_nrt": False}  # and so no counting of references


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
