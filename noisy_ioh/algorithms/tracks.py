"""The names of the values that an algorithm tracks. Each becomes a column of the logs."""

import re

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_TRACKS

# Columns that our tables, ioh or iohinspector have, or that stand for bits or more objectives.
_TAKEN = re.compile(
    r"evaluations|raw_y|raw_y_best|best_true|held_true|run|run_id|data_id|n|instance|problem|"
    r"algorithm|algorithm_name|algorithm_info|function_name|function_id|suite|dimension|evals|"
    r"best_y|x\d+|(f|y|raw_y_?)2",
    re.IGNORECASE,
)


def checked_tracks(tracks: object) -> tuple[str, ...]:
    if not isinstance(tracks, tuple | list) or len(tracks) > MAX_TRACKS:
        raise NoisyIOHError(
            f"tracks must be a tuple of up to {MAX_TRACKS} names, such as ('lambda',), but is "
            f"{tracks!r}"
        )
    for name in tracks:
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name):
            raise NoisyIOHError(
                f"cannot track {name!r}: a name is a letter, followed by letters, digits or _"
            )
        if _TAKEN.fullmatch(name) or tracks.count(name) > 1:
            raise NoisyIOHError(f"cannot track {name!r}: another column has that name")
    return tuple(tracks)


def name_code(name: str) -> int:
    """Compiled code knows a name by this number."""
    code = 0
    for letter in name:
        code = (code * 131 + ord(letter)) % (2**55 - 55)
    return code
