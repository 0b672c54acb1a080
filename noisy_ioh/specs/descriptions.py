"""What figures and notes know of a built-in. It stands beside the factory, as a decorator."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

Factory = TypeVar("Factory", bound=Callable[..., object])


class Description(NamedTuple):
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
