"""The cells that a user's specs pick from a plan. This compares text, and so needs no plugin."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from ...core.errors import NoisyIOHError
from ...logfiles.plan import Cell
from ...problems.landscape import ioh_name
from ...specs.expressions import canonical
from ...specs.sweeps import swept
from ...specs.syntax import Spec, is_word, parse_spec, spelling
from ..planning.axes import axes_of

_MOST_LISTED = 12


def selected(cells: list[Cell], given: dict[str, Any]) -> list[Cell]:
    """Return the cells that match all that is given. A value that matches nothing is an error."""
    axes = axes_of(given) | ({"seed": [given["seed"]]} if "seed" in given else {})
    chosen = cells
    for axis, values in axes.items():
        present = list(
            dict.fromkeys(it for cell in cells if (it := getattr(cell, axis)) is not None)
        )
        matching = set()
        for shown, fits in (test for value in values for test in _tests(axis, value)):
            if not (found := set(filter(fits, present))):
                listed = ", ".join(map(str, present[:_MOST_LISTED])) or "none"
                more = ", ..." if len(present) > _MOST_LISTED else ""
                raise NoisyIOHError(f"no setting has the {axis} {shown}; there is {listed}{more}")
            matching |= found
        chosen = [cell for cell in chosen if getattr(cell, axis) in matching]
    if not chosen:
        raise NoisyIOHError(f"no setting matches {' and '.join(f'--{it}' for it in axes)} at once")
    return chosen


def _tests(axis: str, value: Any) -> Iterator[tuple[object, Callable[[Any], bool]]]:
    if axis in ("n", "instance", "seed"):
        yield value, lambda it: it == value
    elif axis == "problem" and isinstance(value, int | str) and (name := ioh_name(value)):
        yield name, lambda it: it == name
    elif isinstance(value, int | str):
        spec = parse_spec(str(value))
        for values in product(*map(swept, spec.arguments.values())):
            one = Spec(spec.name, dict(zip(spec.arguments, values, strict=True)))
            yield one, partial(_fits, one)
    else:
        raise NoisyIOHError(f"name the {axis} in text, as `status` lists it, and not as {value!r}")


def _fits(wanted: Spec, label: str) -> bool:
    """A parameter that is left out matches any value."""
    try:
        spec = parse_spec(label)
    except NoisyIOHError:  # the name of a user's own problem can be anything
        return False
    return spec.name == wanted.name and all(
        spec.arguments.get(key) in _spellings(text) for key, text in wanted.arguments.items()
    )


def _spellings(text: str) -> set[str]:
    """A value may be text or a number. Case counts in a path, but not in a plain word."""
    own = spelling(text)
    with suppress(NoisyIOHError):
        return {own, canonical(text)}
    return {own, own.lower()} if is_word(own) and "." not in own else {own}
