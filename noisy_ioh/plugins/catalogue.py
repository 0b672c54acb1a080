"""Describing the registered operators."""

import inspect
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..core.errors import NoisyIOHError
from ..core.streams import stream
from ..operators.flips import FlipCounts
from ..specs.syntax import Spec
from .compiling import compiles
from .parameters import INSTANCE_RNG, Parameter, complete, parameters_of
from .recipes import Recipe
from .registry import Entry, default_registry

if TYPE_CHECKING:
    import pandas as pd

TRIAL_SIZES = (16, 9, 100)


def list_plugins() -> "pd.DataFrame":
    """List each registered name with its kind, parameters, description, source and engine."""
    import pandas as pd

    return pd.DataFrame([describe(entry) for entry in default_registry().by_kind()])


def _with_default(key: str, parameter: Parameter) -> str:
    if parameter.default is None:
        return f"optional {key}"
    return f"{key}={parameter.default_text or parameter.default}"


def describe(entry: Entry) -> dict[str, str]:
    parameters = [
        key if parameter.required else _with_default(key, parameter)
        for key, parameter in parameters_of(entry.kind, entry.factory).items()
        if parameter != INSTANCE_RNG
    ]
    summary = re.split(r"\n\s*\n", inspect.getdoc(entry.factory) or "No description.")[0]
    return {
        "kind": entry.kind,
        "name": entry.name,
        "parameters": ", ".join(parameters),
        "description": " ".join(summary.split()),
        "source": " ".join(filter(None, [entry.origin.name, entry.origin.version])),
        "engine": _engine_of(entry),
    }


def _engine_of(entry: Entry) -> str:
    try:
        part = trial_recipe(entry).build(TRIAL_SIZES[0], **supplies())
        return "compiled" if compiles(part) else "python"
    except NoisyIOHError:
        return "engine unknown"


def supplies() -> dict[str, Any]:
    """Make up what a campaign would hand to an optimizer's factory."""
    mutation = FlipCounts({1: 0.5, 2: 0.5})
    return {"rng": stream(0, "trial"), "seed": 1, "mutation": mutation, "budget": 200}


def trial_recipe(entry: Entry) -> Recipe:
    """Give a factory its defaults, and the first values that it accepts where it has none."""
    errors = []
    for recipe in _candidates(entry):
        try:
            recipe.build(TRIAL_SIZES[0], **supplies())
        except NoisyIOHError as error:
            errors.append(error)
        else:
            return recipe
    raise errors[0]


def _candidates(entry: Entry) -> Iterator[Recipe]:
    parameters = parameters_of(entry.kind, entry.factory)
    for whole, real in (("2", "0.25"), ("1", "0.01"), ("2", "2"), ("1", "1")):
        given = {
            key: {int: whole, bool: "true"}.get(parameter.kind or float, real)
            for key, parameter in parameters.items()
            if parameter.required
        }
        spec = Spec(entry.name, complete(parameters, given))
        yield Recipe(entry.kind, spec, entry.origin, entry.factory, parameters)
