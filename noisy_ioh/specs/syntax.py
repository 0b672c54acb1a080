"""The syntax `name(key=value, ...)`. What a name means is up to its plugin."""

import re
from dataclasses import dataclass, field

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_SPEC_LENGTH
from .expressions import is_expression

QUOTE_ADVICE = "Text that holds a comma or a bracket needs quotes"
# A quote counts only around a whole value, so that an apostrophe in a path needs no care.
_QUOTED = re.compile(r"""(?:^|(?<=[=\[,]))\s*(?:"[^"]*"|'[^']*')(?=\s*(?:[,)\]]|$))""")
_FORBIDDEN = re.compile(r'["|\x00-\x1f\x7f\ud800-\udfff]')
_SYNTAX = re.compile(r"[,=()\[\]']|^\s|\s$")


@dataclass(frozen=True)
class Spec:
    name: str
    arguments: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        inside = ", ".join(f"{key}={value}" for key, value in self.arguments.items())
        return f"{self.name}({inside})" if inside else self.name


def normal_name(name: str) -> str:
    """`One_Bit`, `one bit` and `one-bit` are one name."""
    return re.sub(r"[\s_-]+", "-", name.strip().lower())


def normal_key(key: str) -> str:
    """A Python parameter `lambda_` is written `lambda` in a spec."""
    return key.strip().lower().replace("-", "_").rstrip("_")


def parse_spec(text: str) -> Spec:
    if len(text) > MAX_SPEC_LENGTH:
        raise NoisyIOHError(
            f"the spec {text[:20]!r}... is longer than {MAX_SPEC_LENGTH} characters"
        )
    match = re.fullmatch(r"([^()=]+)(?:\((.*)\))?", text.strip(), re.DOTALL)
    if not match:
        raise NoisyIOHError(f"bad spec {text!r}: write name or name(key=value, ...)")
    arguments: dict[str, str] = {}
    for part in _split_arguments(match[2] or "", text):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals and arguments and key[:1].isdigit():
            raise NoisyIOHError(
                f"bad spec {text!r}: a comma in a number is ambiguous. Write decimals with a "
                "point (0.5), and several values in square brackets"
            )
        if not (key and value):
            advice = f". {QUOTE_ADVICE}" if arguments and not equals else ""
            raise NoisyIOHError(f"bad spec {text!r}: write {part.strip()!r} as key=value{advice}")
        if normal_key(key) in arguments:
            raise NoisyIOHError(f"bad spec {text!r}: {key} is given twice")
        arguments[normal_key(key)] = value
    return Spec(normal_name(match[1]), arguments)


def unquoted(value: str) -> str:
    return value[1:-1] if _QUOTED.fullmatch(value) else value


def masked(text: str) -> str:
    """The text with letters in place of its quoted values, which then cannot pass for syntax."""
    return _QUOTED.sub(lambda found: "x" * len(found[0]), text)


def split_at_commas(text: str) -> list[str] | None:
    """Split at the commas outside all brackets and quotes; None if the brackets do not match."""
    parts, closers = [""], []
    for original, character in zip(text, masked(text), strict=True):
        if character in "([":
            closers.append(")" if character == "(" else "]")
        elif character in ")]" and (not closers or closers.pop() != character):
            return None
        if character == "," and not closers:
            parts.append("")
        else:
            parts[-1] += original
    return None if closers else parts


def _split_arguments(inside: str, spec: str) -> list[str]:
    if (parts := split_at_commas(inside)) is None:
        raise NoisyIOHError(
            f"bad spec {spec!r}: its brackets do not match, or it is two specs. {QUOTE_ADVICE}"
        )
    return [part for part in parts if part.strip()]


def is_word(text: str) -> bool:
    """Whether a text parameter needs no quotes whatever it says."""
    return bool(re.fullmatch(r"[\w.+-]+", text.strip("'\"")))


def spelling(given: str) -> str:
    """A text parameter as a setting's name has it: in quotes if it looks like syntax or a formula.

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
