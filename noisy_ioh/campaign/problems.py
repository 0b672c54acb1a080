"""The problems of a grid: PBO problems by name or id, and users' own."""

import hashlib
import re
from collections.abc import Iterator
from typing import Any

from ..errors import NoisyIOHError, unknown
from ..landscape import PBO_NAMES, Landscape, Problem, pbo_problem
from ..plugins.blame import blamed
from ..problem import NoisyProblem
from ..streams import stream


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


def problem_fingerprint(problem: Problem, landscape: Landscape) -> str:
    """A user's function is known by its values at a few fixed points."""
    points = stream(0, "fingerprint").integers(0, 2, (8, landscape.n))
    problem.detach_logger()
    with blamed(f"the problem {landscape.name}"):
        values = [f"{problem(point):.12g}" for point in points]
    problem.reset()
    described = repr([values, landscape.maximize, landscape.optimum])
    return hashlib.sha256(described.encode()).hexdigest()[:16]
