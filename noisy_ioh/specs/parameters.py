"""The numbers in a spec, as columns named KIND_NAME."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from ..core.errors import NoisyIOHError
from .expressions import evaluate, is_expression, links_in, simplified
from .links import filled
from .syntax import Spec, parse_spec


@lru_cache(maxsize=4096)
def numeric_parameters(kind: str, label: str, n: int) -> dict[str, float]:
    """Text is left out. A label that is no spec, as in some foreign log, has none."""
    values = {}
    with suppress(NoisyIOHError):
        for key, text in parse_spec(label).arguments.items():
            with suppress(NoisyIOHError):
                values[f"{kind}_{key}"] = evaluate(text, n)
    return values


def expressions_of(specs: Mapping[str, str]) -> dict[str, str]:
    """The text of each parameter of a setting, by its column."""
    found: dict[str, str] = {}
    for kind, label in specs.items():
        with suppress(NoisyIOHError):
            found |= {f"{kind}_{key}": text for key, text in parse_spec(label).arguments.items()}
    return found


def links_of(specs: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """For each linked parameter of a setting, the columns that it names."""
    if not any(map(links_in, specs.values())):
        return {}
    expressions = expressions_of(specs)
    named = {key: tuple(links_in(it)) for key, it in expressions.items() if is_expression(it)}
    return {column: it for column, it in named.items() if it and set(it) <= expressions.keys()}


def without_links(specs: Mapping[str, str]) -> dict[str, str]:
    result = dict(specs)
    for column in links_of(specs):
        (kind, _, key), expressions = column.partition("_"), expressions_of(specs)
        with suppress(NoisyIOHError):
            spec, text = parse_spec(result[kind]), filled(expressions[column], expressions)
            result[kind] = str(Spec(spec.name, spec.arguments | {key: simplified(text)}))
    return result
