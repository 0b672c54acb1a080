"""What to write in place of the field's own notations, which are no specs."""

import re

from ..problems.landscape import ioh_name

_SIZE = r"\s*(\d+|mu|lambda|\u03bc|\u03bb)\s*"
_SCHEME = re.compile(rf"(?:ea)?[\s_-]*\(?{_SIZE}([+,]){_SIZE}\)?[\s_-]*(?:ea)?")


def what_was_meant(kind: str, text: str) -> str | None:
    text = text.strip()
    name, bracket, _ = text.partition("(")
    if kind == "problem" and bracket and (known := ioh_name(name)):
        return (
            f"{text[:80]!r}: ioh's problem {known} takes no parameters. Write {known} alone, and "
            "give its size as n and its instance as instance"
        )
    if kind == "optimizer" and (scheme := _SCHEME.fullmatch(text.lower())):
        mu, sign, size = (it if it.isdigit() or it in "+," else "..." for it in scheme.groups())
        spec = f"mu-{'plus' if sign == '+' else 'comma'}-lambda(mu={mu}, lambda={size})"
        if (mu, sign, size) == ("1", "+", "1"):
            spec = "one-plus-one"
        return f"the optimizer {text[:80]!r} is written as {spec!r}"
    return None
