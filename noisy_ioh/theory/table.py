"""Exact values for each setting of a grid."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.limits import check_settings
from ..core.notes import Notes
from ..plugins.recipes import Recipe, resolve_sweep
from ..plugins.registry import Registry
from ..problems.landscape import ioh_name
from ..rules import stop_rule
from ..specs.parameters import numeric_parameters
from .exact import expected_iterations, runtime_quantile, success_probability


@dataclass
class Row:
    n: int
    labels: dict[str, str]  # by kind
    parts: dict[str, Any]
    values: dict[str, float] = field(default_factory=dict)
    fault: str = ""

    def as_record(self) -> dict[str, Any]:
        record: dict[str, Any] = {"n": self.n, **self.labels}
        for kind, label in self.labels.items():
            record |= numeric_parameters(kind, label, self.n)
        stop = stop_rule(None, self.parts["noise"])
        return record | {"stop": stop} | self.values | {"refusal": self.fault}


def rows_of(specs: Mapping[str, Sequence[str]], sizes: list[int], registry: Registry) -> list[Row]:
    """All that the specs can get wrong is refused here, before any chain is solved."""
    notes, axes = Notes(), []
    for kind, texts in specs.items():
        axis: dict[str, Recipe | None] = {}
        for text in texts:
            if kind == "problem" and (name := ioh_name(text)):
                axis[name] = None
            else:
                axis |= {it.label: it for it in resolve_sweep(kind, text, registry, sizes, notes)}
        axes.append(axis)
    check_settings(len(sizes) * math.prod(map(len, axes)))
    notes.warn()
    return [
        Row(
            n,
            {kind: label for kind, (label, _) in zip(specs, chosen, strict=True)},
            {
                kind: recipe.build(n) if recipe else label
                for kind, (label, recipe) in zip(specs, chosen, strict=True)
            },
        )
        for chosen in itertools.product(*(axis.items() for axis in axes))
        for n in sizes
    ]


def fill(row: Row, within: str | None, levels: Sequence[float]) -> None:
    """A value that is refused is NaN, and the row keeps the first cause."""
    calls: dict[str, Any] = {"mean_iterations": (expected_iterations,)}
    if within is not None:
        calls["success_probability"] = success_probability, within
    calls |= {f"quantile_{level:g}": (runtime_quantile, level) for level in levels}
    for name, (call, *arguments) in calls.items():
        try:
            row.values[name] = call(row.n, *arguments, **row.parts)
        except NoisyIOHError as error:
            row.values[name], row.fault = math.nan, row.fault or str(error)
