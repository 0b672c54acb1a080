"""The settings that the theory covers."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..algorithms import mu_comma_lambda, mu_plus_lambda, one_plus_one, threshold
from ..algorithms.form import Algorithm
from ..core.arrays import Floats
from ..core.blame import blamed
from ..core.errors import NoisyIOHError, warn
from ..core.limits import MAX_N
from ..core.rounding import nearly_equal, snapped
from ..core.validation import whole_number
from ..operators.flips import FlipCounts
from ..operators.forms import Reevaluation, ValueNoise, without_renewal
from ..plugins.recipes import Recipe, linked, numbers_of
from ..problems.forms import Objective, Unitation
from ..problems.landscape import Landscape, Problem, ioh_name, ioh_problem
from ..problems.pbo_tables import pbo_tables
from ..rules import stop_rule, target_at, target_text
from .measurements import Gaussian, least_to_reach, levels_of
from .model import Model, NotCovered, model_of, recipe_of

MOST_BITS = 10  # for the chain on all strings
_STOP_RULES = ("confirmed", "parent", "held")  # with one parent, the last two are the same


@dataclass(frozen=True)
class Selection:
    """The offspring that looks best wins, if it looks better than the parent by `margin`."""

    start: int | None = None  # the ones of the first parent, unless that is a uniform string
    _: KW_ONLY
    offspring: int = 1
    margin: float = 0.0
    parent_competes: bool = True  # if not, that offspring always wins


@dataclass(frozen=True)
class Case:
    """A case is a setting at one size, reduced to what its runtime depends on."""

    n: int
    mutation: FlipCounts
    noise: FlipCounts | None
    sigma: float  # of a measurement under Gaussian noise, if `noise` is None
    renewing: bool  # whether no stored value matters beyond the iteration that measured it
    samples: int  # of a measurement under prior noise
    aggregate: str
    selection: Selection
    confirming: bool  # whether the stop rule asks for the stored value too
    target: float | None
    numbers: Mapping[str, str] = field(default_factory=dict, compare=False)  # for linked budgets
    # One of these two is set.
    prefix_model: Model | None = None  # LeadingOnes as in the paper
    problem: Unitation | Objective | None = None

    @property
    def states(self) -> int:
        return self.n + 1 if isinstance(self.problem, Unitation) else int(2**self.n)

    @cached_property
    def values(self) -> Floats:
        """Each state has this fitness. Larger is better, and a level is one value."""
        problem = self.problem
        assert problem is not None
        if isinstance(problem, Unitation):
            levels, places = levels_of(problem.values)
            return levels[places]
        strings = np.arange(self.states)[:, None] >> np.arange(self.n) & 1
        sign = 1 if problem.maximize else -1
        levels, places = levels_of(np.array([sign * problem(x) for x in strings], float))
        best, stated = sign * snapped(levels[-1]), problem.optimum
        if stated is not None and not (
            nearly_equal(best, snapped(stated)) or abs(best - stated) < 1e-12
        ):
            raise NoisyIOHError(
                f"the stated optimum {stated:.13g} is unreachable or beaten: the best value of any "
                f"string is {best:.13g}"
            )
        return levels[places]

    @cached_property
    def goal(self) -> float:
        """The goal is the least of `values` that counts as optimal."""
        best = float(self.values.max())
        if self.target is None:
            return best
        sign = 1 if self.problem and self.problem.maximize else -1
        if abs(best - sign * self.target) < 1e-12 and self.target == 0:  # a sum that should be 0
            return best
        if best < least_to_reach(sign * self.target):
            raise _unreachable(self.target, sign * best)
        return sign * self.target

    @cached_property
    def gaussian(self) -> Gaussian:
        selection = self.selection
        return Gaussian(self.values, self.sigma, self.goal, selection.offspring, selection.margin)

    @property
    def has_closed_form(self) -> bool:
        """An iteration that only compares two Gaussian values needs no integral."""
        compares_two = self.selection.offspring == 1 and self.selection.parent_competes
        return self.noise is None and compares_two and not self.confirming


def case_of(
    n: int,
    mutation: Any = "standard(chi=1)",
    noise: Any = "none",
    problem: Any = "LeadingOnes",
    reevaluation: Any = "never",
    optimizer: Any = "one-plus-one",
    stop: str | None = None,
    target: str | float | None = None,
) -> Case:
    """Build the case from specs or objects. A setting outside the theory raises NotCovered."""
    n = whole_number("n", n, 1, MAX_N)
    given = {"mutation": mutation, "noise": noise, "reevaluation": reevaluation}
    recipes = {kind: recipe_of(kind, it) for kind, it in (given | {"optimizer": optimizer}).items()}
    if not isinstance(problem, Problem):
        if name := ioh_name(problem):
            problem = ioh_problem(name, 1, n)
        else:
            recipes["problem"] = recipe_of("problem", problem)
    recipes, numbers = linked(recipes), numbers_of(recipes)
    parts = parts_of(recipes, n)
    case = replace(_without_problem(n, parts, stop, goal_at(target, n, numbers)), numbers=numbers)
    if isinstance(problem, Problem):
        return _on_ioh_problem(case, problem)
    return _on_definition(case, parts["problem"])


def parts_of(recipes: dict[str, Recipe], n: int) -> dict[str, Any]:
    """An optimizer that only a campaign can build is left as its factory, which is not covered."""
    if "problem" in recipes and recipes["problem"].has_instances:
        warn(f"{recipes['problem'].label} has random instances; the values are for instance 1")
    return {kind: it.code if it.wants else it.build(n) for kind, it in recipes.items()}


def goal_at(target: str | float | None, n: int, numbers: Mapping[str, str]) -> float | None:
    with blamed("the target"):
        return target_at(target_text(target), n, numbers)


def _without_problem(n: int, parts: dict[str, Any], stop: str | None, target: float | None) -> Case:
    mutation, noise, policy = parts["mutation"], parts["noise"], parts["reevaluation"]
    selection, rule = _selection_of(parts["optimizer"]), stop_rule(stop, noise, target is not None)
    if rule not in _STOP_RULES:
        raise NotCovered(
            f"the theory does not cover the stop rule {rule!r}, only confirmed, parent and held"
        )
    if not isinstance(mutation, FlipCounts):
        raise NotCovered("the theory does not cover a mutation that is no FlipCounts")
    if not selection.parent_competes and policy != (policy := without_renewal(policy)):
        warn("mu-comma-lambda re-evaluates no parent; of a policy, only resampling applies")
    if not isinstance(policy, Reevaluation) or (
        policy.probability and (policy.probability, policy.every) != (1, 1)
    ):
        raise NotCovered("the theory does not cover this policy, only renewing never or always")
    renewing = policy.probability == 1 or not selection.parent_competes
    sigma, samples, confirming = 0.0, policy.samples, rule == "confirmed"
    if not isinstance(noise, FlipCounts):
        sigma, samples = _gaussian_deviation(noise, policy, renewing), 1
        noise = None if sigma else FlipCounts({0: 1})
    if noise and len(noise.probabilities) == 1:  # without noise, no policy or stop rule matters
        renewing, samples, confirming = True, 1, True
    return Case(
        n,
        mutation,
        noise,
        sigma,
        renewing,
        samples,
        policy.aggregate,
        selection,
        confirming,
        target,
    )


def _selection_of(algorithm: object) -> Selection:
    if isinstance(algorithm, Algorithm):
        match algorithm.function, algorithm.arguments:
            case one_plus_one.evolve, (*start,):
                return Selection(*start)
            case threshold.evolve, (tau, *start):
                return Selection(*start, margin=tau)
            case mu_plus_lambda.evolve, (1, lambda_, *start):
                return Selection(*start, offspring=lambda_)
            case mu_comma_lambda.evolve, (1, lambda_, *start):
                return Selection(*start, offspring=lambda_, parent_competes=False)
    raise NotCovered(
        "the theory does not cover this optimizer, only the built-in one-plus-one and threshold, "
        "and mu-plus-lambda and mu-comma-lambda with mu=1"
    )


def _gaussian_deviation(noise: object, policy: Reevaluation, renewing: bool) -> float:
    if (
        not isinstance(noise, ValueNoise)
        or noise.distribution != "gaussian"
        or noise.multiplicative
    ):
        raise NotCovered("the theory does not cover this noise, only FlipCounts and gaussian")
    if not renewing or (policy.aggregate == "median" and policy.samples > 2):
        raise NotCovered(
            "the theory does not cover Gaussian noise under this policy, only under always and "
            "resample(by=mean, parent=renewed)"
        )
    return noise.scale / math.sqrt(policy.samples)


def _on_ioh_problem(case: Case, problem: Problem) -> Case:
    landscape, n = Landscape(problem), case.n
    if landscape.n != n:
        raise NoisyIOHError(f"this {landscape.name} has n={landscape.n}, not {n}")
    if landscape.is_pbo and landscape.instance != 1 and case.selection.start is not None:
        raise NotCovered(
            f"the theory covers a start only on instance 1 of {landscape.name}, as the other "
            "instances flip or reorder the bits"
        )
    if landscape.is_pbo and landscape.name == "LeadingOnes":
        try:
            return replace(case, renewing=False, prefix_model=_prefix_model(case))
        except NotCovered:
            if n > MOST_BITS:
                raise
    case = replace(case, sigma=case.sigma / landscape.scale)
    return _on_definition(case, _definition(problem, landscape))


def _prefix_model(case: Case) -> Model:
    n, selection, noise, target = case.n, case.selection, case.noise, case.target
    if target is not None and n < least_to_reach(target):
        raise _unreachable(target, n)
    obstacles = {
        "the (1,lambda) EA": not selection.parent_competes,
        "the (1+lambda) EA": selection.parent_competes and selection.offspring > 1,
        "a threshold": selection.margin != 0,
        "a start": selection.start is not None,  # the chain on the prefix needs a uniform tail
        "a target below the optimum": target is not None and n - 1 >= least_to_reach(target),
        "Gaussian noise": noise is None,
        "resampling": case.samples > 1,
        "re-evaluation": case.renewing
        and selection.parent_competes
        and (noise is None or len(noise.probabilities) > 1),
    }
    if found := [name for name, applies in obstacles.items() if applies]:
        raise NotCovered(
            f"on LeadingOnes, the theory does not cover {' or '.join(found)} here: that needs the "
            f"chain on all strings, which is too large past n={MOST_BITS}"
        )
    assert noise is not None
    return replace(model_of(n, case.mutation, noise), confirming=case.confirming)


def _on_definition(case: Case, problem: Unitation | Objective) -> Case:
    if isinstance(problem, Objective) and problem.optimum is None and case.target is None:
        cause = "its optimum is unknown, so it needs a target"
    elif isinstance(problem, Objective) and case.n > MOST_BITS:
        cause = f"its chain on all strings is too large past n={MOST_BITS}"
    else:
        return replace(case, problem=problem)
    raise NotCovered(f"the theory does not cover this problem here: {cause}")


def _unreachable(target: float, best: float) -> NoisyIOHError:
    return NoisyIOHError(
        f"the target {target:.13g} is unreachable: the best value of any string is {best:.13g}"
    )


def _definition(problem: Problem, landscape: Landscape) -> Unitation | Objective:
    if landscape.is_pbo:
        if landscape.name == "OneMax" or landscape.name.startswith("OneMaxRuggedness"):
            return Unitation(pbo_tables(landscape.name, landscape.n).values)
        problem = landscape.new_problem()

    def fitness(x: Any) -> float:
        return landscape.fitness(problem(x), problem.log_info.raw_y)

    return Objective(fitness, landscape.optimum, landscape.maximize)
