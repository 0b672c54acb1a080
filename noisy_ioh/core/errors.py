"""The one error and the one warning that users see."""

import difflib
import inspect
import itertools
import os
import traceback
import warnings
from collections.abc import Iterable

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class NoisyIOHError(ValueError):
    """Bad input, a faulty plugin or a damaged log. The message names the cause."""


class NoisyIOHWarning(UserWarning):
    """The work went on, but not quite as one might assume."""


def warn(message: str) -> None:
    """The warning points at the line of the user's code that called us."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe()))
    ours = sum(1 for _ in itertools.takewhile(lambda file: file.startswith(_PACKAGE), files))
    warnings.warn(message, NoisyIOHWarning, stacklevel=ours + 1)


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is unknown, with the nearest of the known names."""
    by_lowercase = {option.lower(): option for option in known}
    nearest = difflib.get_close_matches(str(name).lower(), by_lowercase, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lowercase[nearest[0]]!r}?" if nearest else ""
    return f"unknown {what} {name!r}.{hint} Known: {', '.join(by_lowercase.values()) or 'none'}."
