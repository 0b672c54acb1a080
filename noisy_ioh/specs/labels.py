"""Short labels for settings, which leave out what all of them share."""

import re
from collections.abc import Iterable

SEPARATOR = " | "


def shorten(names: Iterable[str]) -> tuple[dict[str, str], str]:
    """Each name's short label, and the part left out."""
    parts = {name: name.split(SEPARATOR) for name in names}
    first = next(iter(parts.values()), [])
    shared = {
        place: part
        for place, part in enumerate(first)
        if all(others[place : place + 1] == [part] for others in parts.values())
    }
    labels = {
        name: SEPARATOR.join(part for place, part in enumerate(own) if place not in shared)
        for name, own in parts.items()
    }
    if not all(labels.values()):
        return {name: name for name in parts}, ""
    return labels, SEPARATOR.join(shared.values())


def natural_order(label: str) -> list[str | float]:
    """A key that puts lambda=2 before lambda=16."""
    parts = re.split(r"(?<==)(-?\d+(?:\.\d*)?(?:e[+-]?\d+)?)(?=[,)])", label)
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]
