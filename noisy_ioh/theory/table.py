"""Exact values for each setting of a grid, and what the paper adds for its own settings."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import NoisyIOHError
from ..core.limits import check_settings
from ..core.notes import Notes
from ..operators.forms import NEVER
from ..plugins.recipes import Recipe, linked, numbers_of, resolve_sweep
from ..plugins.registry import Registry
from ..problems.landscape import ioh_name
from ..rules import stop_rule
from ..specs.parameters import numeric_parameters, without_links
from . import bounds, leading_ones
from .cases import goal_at, parts_of
from .exact import expected_iterations, runtime_quantile, success_probability, whole_budget
from .model import model_of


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

    def is_the_papers(self) -> bool:
        """The paper has the (1+1) EA on LeadingOnes, with its operators and no re-evaluation."""
        try:
            model_of(self.n, self.parts["mutation"], self.parts["noise"])
        except NoisyIOHError:
            return False
        return (
            (self.labels["problem"], self.parts["reevaluation"]) == ("LeadingOnes", NEVER)
            and self.labels.get("optimizer", "one-plus-one") == "one-plus-one"
            and (self.stop, self.target) == ("confirmed", None)
        )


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


def fill(row: Row, within: str | None, quantiles: Sequence[float]) -> None:
    """Compute the row's values. A refused one is NaN, and the row keeps the first cause."""
    calls: dict[str, Any] = {"mean_iterations": (expected_iterations,)}
    if within is not None:
        calls["success_probability"] = success_probability, whole_budget(within, row.n, row.numbers)
    calls |= {f"quantile_{share:g}": (runtime_quantile, share) for share in quantiles}
    setting = row.parts | {"stop": row.stop, "target": row.target}
    for name, (call, *arguments) in calls.items():
        try:
            row.values[name] = call(row.n, *arguments, **setting)
        except NoisyIOHError as error:
            row.values[name], row.fault = math.nan, row.fault or str(error)


def value_text(value: float) -> str:
    return "none" if math.isnan(value) else f"{value:,.9g}"


def details(row: Row, optimal_chi: bool, max_q: bool) -> list[list[str]]:
    """Describe a filled row of the paper's setting, as pairs of a name and a text."""

    def iterations(value: float) -> str:
        return "none" if math.isnan(value) else f"{value:,.9g} = {value / n**2:.4g} n^2"

    n, mutation, noise = row.n, row.parts["mutation"], row.parts["noise"]
    (_, exact), *others = row.values.items()
    bound, remark = bounds.paper_bound(model := model_of(n, mutation, noise))
    lines = [
        ["exact mean", iterations(exact)],
        *([name.replace("_", " "), value_text(value)] for name, value in others),
        ["without noise", iterations(leading_ones.noise_free_iterations(n, mutation))],
        ["paper's bound", remark if bound is None else f"{iterations(bound)}: {remark}"],
    ]
    if optimal_chi and not math.isnan(exact):
        chi = leading_ones.optimal_chi(n, noise)
        fastest = expected_iterations(n, f"standard(chi={chi!r})", noise)
        lines.append(["optimal chi", f"{chi:.4f}, for {iterations(fastest)}"])
    if max_q:
        lines.append(["largest q, this n", _tolerated_noise(model.chi, n)])
        lines.append(["largest q, large n", _tolerated_noise(model.chi, None)])
    return lines


def _tolerated_noise(chi: float | None, n: int | None) -> str:
    if chi is None:
        raise NoisyIOHError("--max-q is about the bitwise theorem, which needs standard mutation")
    allowed, (best_chi, most) = bounds.max_noise(chi, n), bounds.most_tolerant_chi(n)
    return f"{allowed:.4f} at chi={chi:g}; at most {most:.4f}, at chi={best_chi:.3f}"
