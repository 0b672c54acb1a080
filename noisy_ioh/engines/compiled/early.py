"""Compiling a user's njit function before any run, so that a fault in it costs nothing."""

from ...plugins.compiling import is_users_code


def compile_users_code(part: object, culprit: str, n: int | None = None) -> None:
    """With the `n` that the part was built for, its copy is held to it on strings of that size."""
    if not is_users_code(part):
        return
    from .general import loading

    loading.compiled_part(part, culprit, n)
