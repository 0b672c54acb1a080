"""Linked parameters: a name such as noise_sigma stands for that parameter of the same setting."""

from collections.abc import Mapping

from ..core.errors import NoisyIOHError, unknown
from .expressions import links_in, substituted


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
