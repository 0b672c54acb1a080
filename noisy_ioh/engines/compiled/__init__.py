"""The numba engine. Only its modules import numba, which is slow to load."""

from ...plugins.compiling import is_users_code


def compile_users_code(part: object, culprit: str) -> None:
    """Compile a user's njit function before any run, so that a fault in it costs nothing."""
    if is_users_code(part):
        from .general.loading import compiled_part

        compiled_part(part, culprit)
