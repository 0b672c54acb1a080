"""How parts and settings are labelled for a reader."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

SEPARATOR = " | "  # between the specs in a setting's name
Factory = TypeVar("Factory", bound=Callable[..., object])


class Description(NamedTuple):
    """What figures know of a built-in. `described` attaches it to the factory."""

    title: str = ""  # in it, {key} stands for that parameter's value
    axes: Mapping[str, str] = {}  # each parameter's axis label, whose last word is its symbol
    words: Mapping[str, str] = {}  # what to print for a value that is a word
    vanishes_at_zero: bool = False  # a noise that is no noise where a parameter is 0


def described(
    title: str,
    *,
    words: Mapping[str, str] = {},
    vanishes_at_zero: bool = False,
    **axes: str,
) -> Callable[[Factory], Factory]:
    def attach(factory: Factory) -> Factory:
        labels = {key.rstrip("_"): label for key, label in axes.items()}
        vars(factory)["description"] = Description(title, labels, words, vanishes_at_zero)
        return factory

    return attach


def shorten(names: Iterable[str]) -> tuple[dict[str, str], str]:
    """Return each name without the specs that all names share, and those specs."""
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
