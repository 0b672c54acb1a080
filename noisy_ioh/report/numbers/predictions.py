"""What the theory says about each group, where it applies and is cheap. It runs no plugin."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...logfiles.format import logged_table
from ...operators.flips import FlipCounts
from ...operators.forms import samples_of
from ...plugins.built_in import is_reserved
from ...problems.forms import Unitation
from ...problems.landscape import PBO_NAMES
from ...rules import stop_rule
from ...theory import distributions
from ...theory.bounds import paper_bound
from ...theory.cases import Case, case_of
from ...theory.means import mean_of, seconds_for_mean
from ...theory.model import NotCovered, built
from .groups import Group

# By the theory's own estimates, so that a report does not depend on the machine.
_SECONDS_PER_MEAN, _SECONDS_FOR_MEANS = 3.0, 30.0
_SECONDS_PER_CURVE = 0.05


@dataclass(frozen=True)
class Prediction:
    exact: float | None = None
    bound: float | None = None
    # A run has made start + cost * iterations evaluations.
    start: int = 0
    cost: int = 1
    case: Case | None = None

    def in_unit(self, iterations: float | None, unit: str) -> float:
        if iterations is None:
            return np.nan
        return iterations if unit == "iterations" else self.start + self.cost * iterations

    def shares(self, times: Floats, unit: str) -> Floats | None:
        """The exact share of runs that have finished by these times."""
        if self.case is None:
            return None
        iterations = times if unit == "iterations" else (times - self.start) / self.cost
        try:
            whole = [max(0, int(time)) for time in iterations]
            return distributions.within(self.case, whole, _SECONDS_PER_CURVE) * (iterations >= 0)
        except NoisyIOHError:
            return None


class Predictions:
    def __init__(self, groups: list[Group], notes: Notes) -> None:
        self._groups, self._notes = groups, notes
        self._made: dict[int, Prediction] = {}

    @cached_property
    def _covered(self) -> dict[int, tuple[Prediction, bool]]:
        """Each with whether its mean is affordable. The cheapest are."""
        found = [(group, it) for group in self._groups if (it := _setting_of(group)).case]
        priced = sorted(
            ((_price(it), id(group), it) for group, it in found), key=lambda row: row[0]
        )
        totals = np.cumsum([price for price, *_ in priced])
        return {
            key: (it, price <= _SECONDS_PER_MEAN and total <= _SECONDS_FOR_MEANS)
            for (price, key, it), total in zip(priced, totals, strict=True)
        }

    def __call__(self, group: Group) -> Prediction:
        if id(group) not in self._made:
            self._made[id(group)] = self._predict(group)
        return self._made[id(group)]

    def _predict(self, group: Group) -> Prediction:
        setting, affordable = self._covered.get(id(group), (Prediction(), False))
        if (case := setting.case) is None:
            return setting
        bound = (
            paper_bound(case.prefix_model).value
            if case.prefix_model and setting.cost == 1
            else None
        )
        cause = "it would take too long here; try `noisy-ioh theory`"
        try:
            if affordable:
                return replace(setting, exact=mean_of(case), bound=bound)
        except NoisyIOHError as error:
            cause = str(error)
        where = f"{group.series} on {group.problem} at n={group.n}"
        self._notes.add("theory", f"no exact mean for {where}: {cause}")
        return replace(setting, bound=bound)


def _price(setting: Prediction) -> float:
    try:
        return seconds_for_mean(setting.case) if setting.case else np.inf
    except NoisyIOHError:  # `mean_of` then gives the cause, at no cost
        return 0


def _setting_of(group: Group) -> Prediction:
    scenario, n = group.scenario, group.n
    if not scenario.is_stock or scenario.specs.get("optimizer") != "one-plus-one":
        return Prediction()
    try:
        mutation, noise, policy = (
            operator_of(group, kind) for kind in ("mutation", "noise", "reevaluation")
        )
        values = logged_table(scenario.attributes, "problem")
        is_pbo = not scenario.problem_source and group.problem in PBO_NAMES.values()
        # Noise on the value hits each instance differently.
        alike = isinstance(noise, FlipCounts) or all(run.instance == 1 for run in group.runs)
        if not (values or is_pbo) or not alike or group.stop != stop_rule(None, noise):
            return Prediction()
        case = case_of(n, mutation, noise, Unitation(values) if values else group.problem, policy)
    except ValueError:
        return Prediction()
    samples = samples_of(policy)
    return Prediction(start=samples, cost=samples * (1 + (policy.probability > 0)), case=case)


def operator_of(group: Group, kind: str) -> Any:
    if table := logged_table(group.scenario.attributes, kind):
        return FlipCounts(table)
    label = group.scenario.specs.get(kind, "")
    if not is_reserved(kind, label.partition("(")[0]):
        raise NotCovered(f"the {kind} {label} is a plugin's")
    return built(kind, label, group.n)
