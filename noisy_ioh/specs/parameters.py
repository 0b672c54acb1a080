"""A setting's parameters, as columns named KIND_NAME, and the links between them.

In an expression, a link such as noise_sigma stands for that parameter of the same setting.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from ..core.errors import NoisyIOHError, unknown
from .expressions import evaluate, is_expression, links_in, simplified, substituted
from .syntax import Spec, parse_spec


@lru_cache(maxsize=4096)
def numeric_parameters(kind: str, label: str, n: int) -> dict[str, float]:
    """The values at n of a spec's numbers. A foreign label that is no spec has none."""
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
    """The same specs, with each link replaced by what it stands for."""
    result = dict(specs)
    for column in links_of(specs):
        (kind, _, key), expressions = column.partition("_"), expressions_of(specs)
        with suppress(NoisyIOHError):
            spec, text = parse_spec(result[kind]), filled(expressions[column], expressions)
            result[kind] = str(Spec(spec.name, spec.arguments | {key: simplified(text)}))
    return result


def filled(expression: str, parameters: Mapping[str, str], path: tuple[str, ...] = ()) -> str:
    """The expression in n alone. `parameters` has the expression of each column KIND_NAME."""
    values = {}
    for name in links_in(expression):
        if name in path:
            cycle = " needs ".join([*path[path.index(name) :], name])
            raise NoisyIOHError(f"the linked parameters form a cycle: {cycle}")
        if name not in parameters:
            raise NoisyIOHError(
                f"{expression} needs a number that this setting lacks: "
                + unknown("parameter", name, parameters)
            )
        values[name] = filled(parameters[name], parameters, (*path, name))
    return substituted(expression, values) if values else expression
