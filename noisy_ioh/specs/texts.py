"""The value of a text parameter, such as a path, as it stands in a setting's name."""

import re

from ..core.errors import NoisyIOHError
from .expressions import is_expression
from .syntax import unquoted

_FORBIDDEN = re.compile(r'["|\x00-\x1f\x7f\ud800-\udfff]')
_SYNTAX = re.compile(r"[,=()\[\]']|^\s|\s$")


def is_word(text: str) -> bool:
    return bool(re.fullmatch(r"[\w.+-]+", text.strip("'\"")))


def spelling(given: str) -> str:
    """The text, in quotes if a reader of the logs could take it for syntax or for a formula.

    A word never gets any, as the settings of earlier releases must keep their names.
    """
    if is_word(given):
        return given.strip("'\"")
    text = unquoted(given)
    if not text.strip():
        raise NoisyIOHError("the text is empty")
    if found := _FORBIDDEN.search(text):
        advice = "" if found[0].isprintable() else ". If a backslash made it, write / instead"
        raise NoisyIOHError(f"text in a spec cannot hold {found[0]!r}, but is {text!r}{advice}")
    return f'"{text}"' if _SYNTAX.search(text) or is_expression(text) else text
