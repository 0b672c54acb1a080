"""Which built parts the compiled engine can run. Asking does not import numba."""

from typing import Any

from ..algorithms.form import Algorithm
from ..jit.user_code import Jitted
from ..operators.forms import PosteriorNoise, is_data
from ..problems.distorted import Distorted
from ..problems.forms import Objective, Unitation

_WAYS_OUT = {
    "reevaluation": "a Reevaluation runs compiled",
    "optimizer": "an Algorithm with numba.njit runs compiled",
}


def guard_of(part: Any) -> Any:
    """Return the wrapper around a user's function, which has `function` and `culprit`."""
    return part.function if isinstance(part, PosteriorNoise | Objective) else part


def is_users_code(part: object) -> bool:
    """Whether the part is a user's njit function."""
    return isinstance(getattr(guard_of(part), "function", None), Jitted)


def is_distorted(part: object) -> bool:
    return isinstance(getattr(guard_of(part), "function", None), Distorted)


def compiles(part: object) -> bool:
    built_in = isinstance(part, Algorithm) and part.is_built_in
    return (
        built_in
        or is_distorted(part)
        or is_data(part)
        or isinstance(part, Unitation)
        or is_users_code(part)
    )


def obstacle(kind: str, label: str, part: object) -> str | None:
    """Say why the compiled engine cannot run this part, if it cannot."""
    if compiles(part):
        return None
    way_out = _WAYS_OUT.get(kind, "with numba.njit on its function it runs compiled")
    return f"the {kind} {label} is plain Python; {way_out}"
