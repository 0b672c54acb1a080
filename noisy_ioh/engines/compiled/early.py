"""Compiling a user's njit function before any run, so that a fault in it costs nothing."""

from ...algorithms.form import Algorithm
from ...core.blame import blamed
from ...operators.forms import is_posterior
from ...plugins.compiling import guard_of, is_users_code
from ...problems.forms import Objective


def compile_users_code(part: object, culprit: str, n: int | None = None) -> None:
    """With the `n` that the part was built for, its copy is held to it on strings of that size."""
    if not is_users_code(part):
        return
    from .general import adapters, loading

    if isinstance(part, Algorithm):
        loading.compiled_part(part, culprit)
        return
    operator = adapters.value_operator if is_posterior(part) else adapters.bit_operator
    with blamed(culprit):
        (adapters.objective if isinstance(part, Objective) else operator)(
            guard_of(part).function, n
        )
