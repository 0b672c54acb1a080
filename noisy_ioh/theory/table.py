"""Exact values for each setting of a grid."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.limits import check_settings
from ..core.notes import Notes
from ..plugins.recipes import Recipe, linked, numbers_of, resolve_sweep
from ..plugins.registry import Registry
from ..problems.landscape import ioh_name
from ..rules import stop_rule
from ..specs.parameters import numeric_parameters, without_links
from .cases import goal_at, parts_of
from .exact import expected_iterations, runtime_quantile, success_probability, whole_budget


@dataclass
class Row:
    n: int
    labels: dict[str, str]  # by kind
    parts: dict[str, Any]
    numbers: dict[str, str]  # the parameters that a budget may name
    stop: str
    target: float | None
    values: dict[str, float] = field(default_factory=dict)
    fault: str = ""

    def as_record(self) -> dict[str, Any]:
        record: dict[str, Any] = {"n": self.n, **self.labels}
        for kind, label in without_links(self.labels).items():
            record |= numeric_parameters(kind, label, self.n)
        if self.target is not None:
            record["target"] = self.target
        return record | {"stop": self.stop} | self.values | {"refusal": self.fault}


def rows_of(
    specs: Mapping[str, Sequence[str]],
    sizes: list[int],
    registry: Registry,
    stop: str | None = None,
    target: str | None = None,
) -> list[Row]:
    """All that the specs can get wrong is refused here, before any chain is solved."""
    notes, axes = Notes(), []
    for kind, texts in specs.items():
        axis: dict[str, Recipe | str] = {}
        for text in texts:
            if kind == "problem" and (name := ioh_name(text)):
                axis[name] = name
            else:
                axis |= {it.label: it for it in resolve_sweep(kind, text, registry, sizes, notes)}
        axes.append(axis)
    check_settings(len(sizes) * math.prod(map(len, axes)))
    notes.warn()
    return [
        _row(n, dict(zip(specs, chosen, strict=True)), stop, target)
        for chosen in itertools.product(*(axis.values() for axis in axes))
        for n in sizes
    ]


def _row(n: int, chosen: dict[str, Recipe | str], stop: str | None, target: str | None) -> Row:
    """A problem of ioh's has no recipe, and is given by its name."""
    recipes = {kind: it for kind, it in chosen.items() if isinstance(it, Recipe)}
    recipes, numbers = linked(recipes), numbers_of(recipes)
    labels = {
        kind: it if isinstance(it, str) else recipes[kind].label for kind, it in chosen.items()
    }
    parts, goal = labels | parts_of(recipes, n), goal_at(target, n, numbers)
    rule = stop_rule(stop, parts["noise"], goal is not None)
    return Row(n, labels, parts, numbers, rule, goal)


def fill(row: Row, within: str | None, levels: Sequence[float]) -> None:
    """A value that is refused is NaN, and the row keeps the first cause."""
    calls: dict[str, Any] = {"mean_iterations": (expected_iterations,)}
    if within is not None:
        calls["success_probability"] = success_probability, whole_budget(within, row.n, row.numbers)
    calls |= {f"quantile_{level:g}": (runtime_quantile, level) for level in levels}
    for name, (call, *arguments) in calls.items():
        try:
            row.values[name] = call(
                row.n, *arguments, **row.parts, stop=row.stop, target=row.target
            )
        except NoisyIOHError as error:
            row.values[name], row.fault = math.nan, row.fault or str(error)
