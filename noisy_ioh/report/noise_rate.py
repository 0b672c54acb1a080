"""A noise's rate is the first numeric parameter in its spec."""

from contextlib import suppress
from typing import NamedTuple

from ..core.errors import NoisyIOHError
from ..specs import expressions
from ..specs.syntax import Spec, parse_spec
from .groups import Group


class NoiseRate(NamedTuple):
    family: str  # the series' name without the rate's value
    name: str
    value: float


def noise_rate(group: Group, n: int | None = None) -> NoiseRate | None:
    noise = group.scenario.attributes.get("noise")
    if noise is None or not group.scenario.ours:
        return None
    spec = parse_spec(noise)
    for key, text in spec.arguments.items():
        with suppress(NoisyIOHError):
            value = expressions.evaluate(text, n or group.n)
            family = Spec(spec.name, spec.arguments | {key: "\u00b7"})
            return NoiseRate(group.series.replace(noise, str(family)), key, value)
    return None
