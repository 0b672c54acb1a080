"""The one error and the one warning that users see."""

import difflib
import warnings
from collections.abc import Iterable


class NoisyIOHError(ValueError):
    """Bad input, a faulty plugin or a damaged log. The message names the cause."""


class NoisyIOHWarning(UserWarning):
    """The work went on, but not quite as one might assume."""


def warn(message: str) -> None:
    warnings.warn(message, NoisyIOHWarning, stacklevel=3)


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is unknown, with the nearest of the known names."""
    by_lowercase = {option.lower(): option for option in known}
    nearest = difflib.get_close_matches(str(name).lower(), by_lowercase, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lowercase[nearest[0]]!r}?" if nearest else ""
    return f"unknown {what} {name!r}.{hint} Known: {', '.join(by_lowercase.values()) or 'none'}."
