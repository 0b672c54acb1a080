"""The settings of the (1+1) EA that the theory covers."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import NoisyIOHError
from ..core.levels import same_level, snapped
from ..core.limits import MAX_N
from ..core.validation import whole_number
from ..operators.flips import FlipCounts
from ..operators.forms import Reevaluation, ValueNoise
from ..problems.forms import Objective, Unitation
from ..problems.landscape import Landscape, Problem, ioh_name, ioh_problem
from ..problems.pbo_tables import pbo_tables
from .model import Model, NotCovered, built, model_of

MOST_BITS = 10  # for the chain on all strings


@dataclass(frozen=True)
class Case:
    n: int
    mutation: FlipCounts
    noise: FlipCounts | None
    sigma: float  # of a measurement under Gaussian noise, if `noise` is None
    renewing: bool
    # One of these two is set.
    prefix_model: Model | None = None  # LeadingOnes as in the paper
    problem: Unitation | Objective | None = None

    @property
    def states(self) -> int:
        return self.n + 1 if isinstance(self.problem, Unitation) else int(2**self.n)

    @cached_property
    def values(self) -> Floats:
        """Of each number of ones, or each string. Larger is better, and a level is one value."""
        problem = self.problem
        if isinstance(problem, Unitation):
            return np.array(list(map(snapped, problem.values.tolist())))
        assert problem is not None and problem.optimum is not None
        strings = np.arange(self.states)[:, None] >> np.arange(self.n) & 1
        sign = 1 if problem.maximize else -1
        values = np.array([snapped(sign * problem(x)) for x in strings])
        best = sign * values.max()
        if not (same_level(best, snapped(problem.optimum)) or abs(best - problem.optimum) < 1e-12):
            raise NoisyIOHError(
                f"the stated optimum {problem.optimum:.13g} is unreachable or beaten: the best "
                f"value of any string is {best:.13g}"
            )
        return values


def case_of(n: int, mutation: Any, noise: Any, problem: Any, reevaluation: Any) -> Case:
    n = whole_number("n", n, 1, MAX_N)
    mutation, noise = built("mutation", mutation, n), built("noise", noise, n)
    policy = built("reevaluation", reevaluation, n)
    if not isinstance(mutation, FlipCounts):
        raise NotCovered("the theory does not cover a mutation that is no FlipCounts")
    sigma, renewing = _measurement(noise, policy)
    flips = noise if isinstance(noise, FlipCounts) else None
    noiseless = flips is not None and len(flips.probabilities) == 1  # then no policy matters
    if not isinstance(problem, Problem) and (name := ioh_name(problem)):
        problem = ioh_problem(name, 1, n)
    if isinstance(problem, Problem):
        landscape = Landscape(problem)
        if landscape.n != n:
            raise NoisyIOHError(f"this {landscape.name} has n={landscape.n}, not {n}")
        if (
            landscape.is_pbo
            and landscape.name == "LeadingOnes"
            and flips
            and (noiseless or not renewing)
        ):
            try:
                return Case(n, mutation, flips, 0, False, prefix_model=model_of(n, mutation, flips))
            except NotCovered:
                if n > MOST_BITS:
                    raise
        definition, sigma = _definition(problem, landscape), sigma / landscape.scale
    else:
        definition = built("problem", problem, n)
    if isinstance(definition, Objective) and (n > MOST_BITS or definition.optimum is None):
        cause = f"its chain on all strings is too large past n={MOST_BITS}"
        raise NotCovered(
            "the theory does not cover this problem here: "
            + ("its optimum is unknown" if definition.optimum is None else cause)
        )
    return Case(n, mutation, flips, sigma, renewing or noiseless, problem=definition)


def _measurement(noise: object, policy: object) -> tuple[float, bool]:
    """The standard deviation of a measurement under Gaussian noise; and whether it is renewed."""
    if not isinstance(policy, Reevaluation) or (
        policy.probability and (policy.probability, policy.every) != (1, 1)
    ):
        raise NotCovered("the theory does not cover this policy, only renewing never or always")
    renewing = policy.probability == 1
    if isinstance(noise, FlipCounts):
        if policy.samples > 1:
            raise NotCovered("the theory does not cover resampling under prior noise")
        return 0, renewing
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
    return noise.scale / math.sqrt(policy.samples), True


def _definition(problem: Problem, landscape: Landscape) -> Unitation | Objective:
    if landscape.is_pbo:
        if landscape.name == "OneMax" or landscape.name.startswith("OneMaxRuggedness"):
            return Unitation(pbo_tables(landscape.name, landscape.n).values)
        problem = landscape.twin()

    def fitness(x: Any) -> float:
        return landscape.fitness(problem(x), problem.log_info.raw_y)

    return Objective(fitness, landscape.optimum, landscape.maximize)
