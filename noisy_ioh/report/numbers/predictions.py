"""What the theory says about each group, where it applies and is cheap. It runs no plugin."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...logfiles.format import logged_table
from ...logfiles.plan import OPERATOR_KINDS
from ...operators.flips import FlipCounts
from ...operators.forms import NEVER, samples_of
from ...plugins.built_in import is_reserved
from ...plugins.registry import BUILT_IN_PREFIX
from ...problems.forms import Unitation
from ...problems.landscape import PBO_NAMES
from ...rules import target_at
from ...specs.parameters import expressions_of, without_links
from ...theory import distributions
from ...theory.bounds import paper_bound
from ...theory.cases import Case, case_of
from ...theory.means import mean_of, seconds_for_mean
from ...theory.model import NotCovered, built
from .groups import Group

# By the theory's own estimates, so that a report does not depend on the machine.
_SECONDS_PER_MEAN, _SECONDS_FOR_MEANS = 3.0, 30.0
Change = tuple[str, float]  # a parameter's column, and another value for it


class Prediction:
    """Times are in iterations. NaN is what the theory does not cover, or not in so many seconds."""

    def __init__(self, group: Group | None = None, change: Change | None = None) -> None:
        self.case: Case | None = None
        # A run has made start + cost * iterations evaluations.
        self.start, self.cost, self.budget = 0, 1, math.nan
        self.is_affordable = False
        self._chances: dict[int, float] = {}
        self._median = math.nan
        if group is not None:
            with suppress(ValueError):
                self.case, self.start, self.cost = _case_of(group, change)
            iterations, evaluations = group.limits.values()
            self.budget = min(iterations, np.floor((evaluations - self.start) / self.cost))

    @property
    def price(self) -> float:
        try:
            return seconds_for_mean(self.case) if self.case else math.inf
        except NoisyIOHError:
            return math.inf

    @cached_property
    def mean(self) -> float:
        with suppress(NoisyIOHError):
            if self.case and self.is_affordable:
                return mean_of(self.case)
        return math.nan

    @property
    def bound(self) -> float:
        if not (self.case and self.case.prefix_model and self.cost == 1):
            return math.nan
        return paper_bound(self.case.prefix_model).value or math.nan

    def in_unit(self, iterations: float, unit: str) -> float:
        return iterations if unit == "iterations" else self.start + self.cost * iterations

    def shares(self, times: Floats, unit: str, seconds: float) -> Floats:
        """The share of runs that have finished by these times."""
        iterations = times if unit == "iterations" else (times - self.start) / self.cost
        return self._within([max(0, int(it)) for it in iterations], seconds) * (iterations >= 0)

    def chance(self, seconds: float) -> float:
        """Of success within the budget."""
        is_limited = math.isfinite(self.budget)
        return float(self._within([int(self.budget)], seconds)[0]) if is_limited else math.nan

    def _within(self, times: Sequence[int], seconds: float) -> Floats:
        if self.case and seconds and (missing := set(times) - self._chances.keys()):
            if self.budget < 4 * max(missing):  # then it comes almost for free
                missing.add(int(self.budget))
            with suppress(NoisyIOHError):
                chances = distributions.within(self.case, list(missing), seconds)
                self._chances |= zip(missing, chances, strict=True)
        return np.array([self._chances.get(time, math.nan) for time in times])

    def median(self, seconds: float) -> float:
        if self.case and seconds and math.isnan(self._median) and self.mean < 1e18:
            # By Markov's inequality, half of the runs have ended by twice the mean.
            horizon, guess = 1 + int(2 * self.mean), 1 + int(self.mean)
            with suppress(NoisyIOHError):
                if distributions.seconds_for_chances(self.case, horizon, guess) <= seconds:
                    self._median = distributions.quantile(self.case, 0.5, horizon, guess)
        return self._median


class Predictions:
    def __init__(self, groups: list[Group]) -> None:
        self._groups = groups

    @cached_property
    def _made(self) -> dict[Group, Prediction]:
        """The cheapest means are the affordable ones."""
        made, total = {group: Prediction(group) for group in self._groups}, 0.0
        for price, prediction in sorted(
            ((it.price, it) for it in made.values()), key=lambda it: it[0]
        ):
            total += price
            prediction.is_affordable = price <= _SECONDS_PER_MEAN and total <= _SECONDS_FOR_MEANS
        return made

    def __call__(self, group: Group | None) -> Prediction:
        return Prediction() if group is None else self._made[group]


def logged_problem(group: Group) -> Unitation | str:
    """The group's problem, where the logs say enough of it."""
    scenario = group.scenario
    values = logged_table(scenario.attributes, "problem")
    is_pbo = not scenario.problem_source and group.problem in PBO_NAMES.values()
    if not (scenario.is_stock and (values or is_pbo)) or scenario.has_random_instances:
        raise NotCovered("the logs do not say enough of this problem")
    return Unitation(values) if values else group.problem


def _case_of(group: Group, change: Change | None) -> tuple[Case, int, int]:
    """The theory's case, with the evaluations of the start and of an iteration.

    The target and the parameters that are linked to a changed one follow it.
    """
    problem, specs, target = logged_problem(group), group.scenario.specs, group.scenario.target
    if change:
        kind = change[0].partition("_")[0]
        specs |= {kind: str(group.part(kind).changed([change[0]], repr(float(change[1]))))}
        target = target_at(group.key.target or None, group.n, expressions_of(specs))
    labels = without_links(specs)
    optimizer, mutation, noise, policy = (operator_of(group, it, labels) for it in OPERATOR_KINDS)
    case = case_of(group.n, mutation, noise, problem, policy, optimizer, group.rule, target)
    selection = case.selection
    # Other instances rescale the values, and flip or reorder the bits.
    minds_scale = not isinstance(noise, FlipCounts) or selection.margin or case.target is not None
    minds_bits = selection.start is not None
    if (minds_scale or minds_bits) and any(run.instance != 1 for run in group.runs):
        raise NotCovered("the theory covers this setting on the first instance only")
    samples, renews = samples_of(policy), selection.parent_competes and policy.probability > 0
    return case, samples, samples * (selection.offspring + renews)


def operator_of(group: Group, kind: str, labels: Mapping[str, str]) -> Any:
    """The part with its label in `labels`, built from a logged table or by a built-in."""
    if kind not in labels:
        if kind == "reevaluation":
            return NEVER
        raise NotCovered(f"the algorithm has no {kind}")
    label, name = labels[kind], group.part(kind).name
    table = logged_table(group.scenario.attributes, kind)
    if table and label == group.scenario.concrete_specs[kind]:
        return FlipCounts(table)
    # A plugin may have taken a later built-in's name.
    if not group.key.source and not name.startswith(BUILT_IN_PREFIX):
        label = BUILT_IN_PREFIX + label
    elif not (is_reserved(kind, name) or name.startswith(BUILT_IN_PREFIX)):
        raise NotCovered(f"the {kind} {label} may be a plugin's")
    return built(kind, label, group.n)
