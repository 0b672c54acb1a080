"""What the theory says about each group, where it applies and is cheap. It runs no plugin.

Answers are kept on disk by their `Question`. That is all that the theory is told, so nothing else
can bear on them. Refusals are kept too, so a figure is the same with and without the cache.
"""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from platformdirs import user_cache_path

from ...core.arrays import Floats
from ...core.errors import NoisyIOHError
from ...core.store import Store
from ...logfiles.format import logged_table
from ...logfiles.plan import OPERATOR_KINDS
from ...operators.flips import FlipCounts
from ...operators.forms import samples_of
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
Logged = str | tuple[float, ...]  # a part or a problem, as the spec of a built-in or as a table
Answer = TypeVar("Answer")


class Question(NamedTuple):
    n: int
    problem: Logged
    parts: tuple[Logged, ...]  # in the order of OPERATOR_KINDS
    stop: str | None
    target: float | None
    is_first_instance: bool


class _Facts(NamedTuple):
    """A run has made start + cost * iterations evaluations."""

    start: int = 0
    cost: int = 1
    price: float = math.inf  # of the mean, in estimated seconds
    bound: float = math.nan


class Prediction:
    """One group's exact values, in iterations. NaN is what is not covered, or would be slow."""

    def __init__(self, group: Group | None = None, change: Change | None = None) -> None:
        self._question, facts = None, None
        if group is not None:
            with suppress(NoisyIOHError):
                self._question = _question_of(group, change)
                facts = self._remembered(Prediction._facts)
        self.is_covered, self.is_affordable = facts is not None, False
        self.start, self.cost, self.price, self.bound = facts or _Facts()
        iterations, evaluations = group.limits.values() if group else (math.nan, math.nan)
        self.budget = min(iterations, np.floor((evaluations - self.start) / self.cost))
        self._chances: dict[int, float] = {}

    def _remembered(self, method: Callable[..., Answer], *arguments: object) -> Answer | None:
        """What the method returns for this question, or None if the theory refuses."""
        store, key = _store(), (tuple(self._question or ()), method.__name__, arguments)
        if (found := store.load(key)) is None:
            found = [None]
            with suppress(ValueError):
                found = [method(self, *arguments)]
            store.save(key, found)
        return cast(Answer | None, found[0])

    @cached_property
    def _parts(self) -> list[Any]:
        assert self._question is not None
        kinds = zip(OPERATOR_KINDS, self._question.parts, strict=True)
        return [part_from(kind, logged, self._question.n) for kind, logged in kinds]

    @cached_property
    def _case(self) -> Case:
        assert self._question is not None
        n, problem, _, stop, target, is_first_instance = self._question
        optimizer, mutation, noise, policy = self._parts
        case = case_of(n, mutation, noise, problem_from(problem), policy, optimizer, stop, target)
        # Other instances rescale the values, and flip or reorder the bits.
        minds_scale = case.noise is None or case.selection.margin or case.target is not None
        if (minds_scale or case.selection.start is not None) and not is_first_instance:
            raise NotCovered("the theory covers this setting on the first instance only")
        return case

    def _facts(self) -> _Facts:
        case, policy, price = self._case, self._parts[-1], math.inf
        renews = case.selection.parent_competes and policy.probability > 0
        cost = samples_of(policy) * (case.selection.offspring + renews)
        with suppress(NoisyIOHError):
            price = seconds_for_mean(case)
        bound = paper_bound(case.prefix_model).value if case.prefix_model and cost == 1 else None
        return _Facts(samples_of(policy), cost, price, bound or math.nan)

    def _exact_mean(self) -> float:
        return mean_of(self._case)

    def _exact_chances(self, times: tuple[int, ...], seconds: float) -> list[float]:
        return list(distributions.within(self._case, times, seconds))

    def _exact_median(self, seconds: float) -> float:
        # By Markov's inequality, half of the runs have ended by twice the mean.
        horizon, guess = 1 + int(2 * self.mean), 1 + int(self.mean)
        if distributions.seconds_for_chances(self._case, horizon, guess) > seconds:
            return math.nan
        return distributions.quantile(self._case, 0.5, horizon, guess)

    @cached_property
    def mean(self) -> float:
        found = self._remembered(Prediction._exact_mean) if self.is_affordable else None
        return math.nan if found is None else found

    def median(self, seconds: float) -> float:
        is_known = seconds and self.mean < 1e18
        found = self._remembered(Prediction._exact_median, seconds) if is_known else None
        return math.nan if found is None else found

    def in_unit(self, iterations: float, unit: str) -> float:
        return iterations if unit == "iterations" else self.start + self.cost * iterations

    def shares(self, times: Floats, unit: str, seconds: float) -> Floats:
        """The share of runs that have finished by these times."""
        iterations = times if unit == "iterations" else (times - self.start) / self.cost
        return self._within([max(0, int(it)) for it in iterations], seconds) * (iterations >= 0)

    def chance(self, seconds: float) -> float:
        """The chance of success within the budget."""
        is_limited = math.isfinite(self.budget)
        return float(self._within([int(self.budget)], seconds)[0]) if is_limited else math.nan

    def _within(self, times: Sequence[int], seconds: float) -> Floats:
        if self.is_covered and seconds and (missing := set(times) - self._chances.keys()):
            if self.budget < 4 * max(missing):  # then it comes almost for free
                missing.add(int(self.budget))
            asked = tuple(sorted(missing))
            chances = self._remembered(Prediction._exact_chances, asked, seconds)
            self._chances |= zip(asked, chances or (), strict=False)
        return np.array([self._chances.get(time, math.nan) for time in times])


class Predictions:
    def __init__(self, groups: list[Group]) -> None:
        self._groups = groups

    @cached_property
    def _made(self) -> dict[Group, Prediction]:
        """Each group's prediction. The cheapest means are the ones that get computed."""
        made, total = {group: Prediction(group) for group in self._groups}, 0.0
        for prediction in sorted(made.values(), key=lambda it: it.price):
            total += (price := prediction.price)
            prediction.is_affordable = price <= _SECONDS_PER_MEAN and total <= _SECONDS_FOR_MEANS
        return made

    def so_far(self, group: Group | None) -> Prediction:
        """The group's prediction if a figure has asked for its mean, and else an empty one."""
        return self(group if "mean" in vars(self(group)) else None)

    def __call__(self, group: Group | None) -> Prediction:
        return Prediction() if group is None else self._made[group]


def _store() -> Store:
    folder = os.environ.get("NOISY_IOH_CACHE") or user_cache_path("noisy_ioh", appauthor=False)
    return Store(Path(folder).absolute(), _libraries())


@cache
def _libraries() -> str:
    return repr([version(name) for name in ("ioh", "numba", "numpy", "scipy")])


def _question_of(group: Group, change: Change | None) -> Question:
    """The group's question. The target and linked parameters follow a changed parameter."""
    problem, specs, target = logged_problem(group), group.scenario.specs, group.scenario.target
    if change:
        kind = change[0].partition("_")[0]
        specs |= {kind: str(group.part(kind).changed([change[0]], repr(float(change[1]))))}
        target = target_at(group.key.target or None, group.n, expressions_of(specs))
    labels = without_links(specs)
    parts = tuple(logged_part(group, kind, labels.get(kind)) for kind in OPERATOR_KINDS)
    is_first_instance = all(run.instance == 1 for run in group.runs)
    return Question(group.n, problem, parts, group.rule, target, is_first_instance)


def logged_problem(group: Group) -> Logged:
    scenario = group.scenario
    values = logged_table(scenario.attributes, "problem")
    is_pbo = not scenario.problem_source and group.problem in PBO_NAMES.values()
    if not (scenario.is_named_problem and (values or is_pbo)) or scenario.has_random_instances:
        raise NotCovered("the logs do not say enough of this problem")
    return tuple(values) if values else group.problem


def logged_part(group: Group, kind: str, label: str | None = None) -> Logged:
    """A part as the theory can rebuild it. A `label` stands in for the logged one."""
    if (logged := without_links(group.scenario.specs).get(kind)) is None:
        if kind == "reevaluation":
            return f"{BUILT_IN_PREFIX}never"
        raise NotCovered(f"the algorithm has no {kind}")
    label, name = label or logged, group.part(kind).name
    if label == logged and (table := logged_table(group.scenario.attributes, kind)):
        return tuple(table)
    if name.startswith(BUILT_IN_PREFIX):
        return label
    # A plugin may have taken a later built-in's name.
    if group.key.source and not is_reserved(kind, name):
        raise NotCovered(f"the {kind} {label} may be a plugin's")
    return BUILT_IN_PREFIX + label


def problem_from(logged: Logged) -> Unitation | str:
    return logged if isinstance(logged, str) else Unitation(logged)


def part_from(kind: str, logged: Logged, n: int) -> Any:
    return built(kind, logged, n) if isinstance(logged, str) else FlipCounts(logged)
