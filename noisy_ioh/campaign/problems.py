"""The problems of a grid: PBO problems by name or id, and users' own."""

import hashlib
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import ioh
import numpy as np

from ..core.blame import blamed
from ..core.errors import NoisyIOHError, unknown
from ..core.levels import same_level
from ..core.streams import stream
from ..problems.landscape import PBO_NAMES, Landscape, Problem, pbo_problem
from ..standalone.noisy_problem import NoisyProblem


def problems_of(
    given: Any, instances: list[int] | None, sizes: list[int] | None
) -> Iterator[Problem]:
    if isinstance(given, NoisyProblem):
        raise NoisyIOHError("pass the problem without noise, and the noise as noise=")
    if isinstance(given, Problem):
        meta = given.meta_data
        if instances not in (None, [meta.instance]) or sizes not in (None, [meta.n_variables]):
            raise NoisyIOHError(
                f"this {meta.name} has n={meta.n_variables} and instance {meta.instance}; "
                "to vary them, pass its name"
            )
        yield given
        return
    name = problem_name(given)
    for n in sizes or (8, 16, 32):
        for instance in instances or (1,):
            with blamed(f"the problem {name} at n={n}"):
                if name in PBO_NAMES.values():
                    problem = pbo_problem(name, instance, n)
                else:
                    problem = Problem.create(name, instance, n)
            if problem.meta_data.n_variables != n:
                raise NoisyIOHError(f"the problem {name} has n={problem.meta_data.n_variables}")
            yield problem


def problem_name(given: object) -> str:
    text = str(given).strip()
    if text in Problem.problems.values():  # this includes whatever `ioh.wrap_problem` registered
        return text
    for number, name in PBO_NAMES.items():
        if re.sub(r"[\s_-]", "", text.lower()) in (name.lower(), str(number), f"f{number}"):
            return name
    raise NoisyIOHError(unknown("problem", text, PBO_NAMES.values()) + " Their ids are 1 to 25.")


class Subject(NamedTuple):
    """A problem of the grid. All but `landscape` is for a user's own, which no name stands for."""

    landscape: Landscape
    own_problem: Problem | None = None
    digest: str | None = None
    target: float | None = None  # its stated optimum, unless that may be infeasible


def examine(problem: Problem) -> Subject:
    landscape = Landscape(problem)
    if landscape.is_pbo:
        return Subject(landscape)
    problem.detach_logger()
    with blamed(f"the problem {landscape.name}"):
        digest, target = _fingerprint(problem, landscape), _target(problem, landscape)
    problem.reset()
    return Subject(landscape, problem, digest, target)


def _fingerprint(problem: Problem, landscape: Landscape) -> str:
    """A user's function is known by its values at a few fixed points."""
    points = stream(0, "fingerprint").integers(0, 2, (8, landscape.n))
    values = [f"{problem(point):.12g}" for point in points]
    described = repr([values, landscape.maximize, landscape.stated_optimum])
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def _target(problem: Problem, landscape: Landscape) -> float | None:
    """ioh keeps stating an optimum after a constraint has ruled it out."""
    if landscape.optimum is None or not landscape.constrained:
        return landscape.optimum
    point = np.array(problem.optimum.x)
    # ioh's own problems state the optimum that they had without constraints. Users state their
    # own, often with a placeholder for the point.
    trusted = not isinstance(problem, ioh.problem.PBO | ioh.problem.AbstractWModel)
    if point.shape == (landscape.n,) and np.isin(point, (0, 1)).all():
        if same_level(landscape.unscaled(problem(point)), landscape.optimum):
            return landscape.optimum
        trusted &= not problem.constraints.violation()
    return landscape.optimum if trusted else None
