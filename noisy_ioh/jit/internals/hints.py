"""What LLVM cannot guess about our loops."""

from typing import Any

from numba import extending, types
from numba.core import cgutils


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
