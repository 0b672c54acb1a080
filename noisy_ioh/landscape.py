"""What we know about an ioh problem beyond its values: its optimum and its instance's disguise."""

import math
from functools import cache, cached_property
from typing import Any

import ioh
import numpy as np

from .errors import NoisyIOHError
from .operators import Bits

Problem = ioh.problem.IntegerSingleObjective
PBO_NAMES: dict[int, str] = dict(ioh.ProblemClass.PBO.problems)


def pbo_problem(name: str, instance: int, n: int) -> Problem:
    problem: Any = ioh.get_problem(name, instance, n, ioh.ProblemClass.PBO)
    return problem  # type: ignore[no-any-return]


class Landscape:
    """Raw values are those before the instance's rescaling; the logs hold raw values."""

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise NoisyIOHError(f"expected an ioh problem on bit strings, got {problem!r}")
        if np.any(np.asarray(problem.bounds.lb) > 0) or np.any(np.asarray(problem.bounds.ub) < 1):
            raise NoisyIOHError(f"the bounds of {problem.meta_data.name} do not admit bit strings")
        meta = problem.meta_data
        self.name, self.id, self.instance = meta.name, meta.problem_id, meta.instance
        self.n = meta.n_variables
        self.maximize = meta.optimization_type == ioh.iohcpp.OptimizationType.MAX
        self.is_pbo = (
            isinstance(problem, ioh.problem.PBO)
            and PBO_NAMES.get(self.id) == self.name
            and self.maximize
            and problem.constraints.n() == 0
        )
        self.scale, self.offset = _rescaling(self.instance) if self.is_pbo else (1.0, 0.0)
        # In raw units for PBO problems, otherwise in those of the problem's return values.
        self.optimum: float | None = (
            _raw_optimum(self.name, self.n) if self.is_pbo else _finite(problem.optimum.y)
        )

    def twin(self) -> Problem:
        """A second copy of a PBO problem, whose state and logger are nobody's business."""
        return pbo_problem(self.name, self.instance, self.n)

    def to_raw(self, y: float) -> float:
        if (self.scale, self.offset) == (1, 0):
            return y
        raw = (y - self.offset) / self.scale
        whole = float(np.rint(raw)) + 0.0
        return whole if self.same_value(whole, raw) else raw

    def same_value(self, a: float, b: float) -> bool:
        """Equal up to the rounding in a mean or in the instance's rescaling."""
        return math.isclose(a, b, rel_tol=1e-12, abs_tol=1e-13 * abs(self.offset))

    @cached_property
    def disguise(self) -> tuple[Bits, Bits]:
        """`(order, mask)` such that a PBO function sees `x[order] ^ mask`, found by probing."""
        twin, positions = self.twin(), np.arange(self.n)

        def seen(x: Bits) -> Bits:
            twin(x)
            return np.array(twin.state.current_internal.x, dtype=np.int64)

        mask, order = seen(np.zeros_like(positions)), np.zeros_like(positions)
        for digit in range(self.n.bit_length()):
            order |= (seen(positions >> digit & 1) ^ mask) << digit
        return order, mask


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _raw_optimum(name: str, n: int) -> float | None:
    # ioh states too low an optimum for a trap with a short last block. It also misstates MIS
    # above instance 1, so instance 1 is the one to ask.
    if name == "ConcatenatedTrap" and n % 5:
        return None
    return _finite(pbo_problem(name, 1, n).optimum.y)


@cache
def _rescaling(instance: int) -> tuple[float, float]:
    """All PBO problems of one instance return scale*raw + offset."""
    one_max = pbo_problem("OneMax", instance, 1024)
    best = np.array(one_max.optimum.x)
    offset = one_max(1 - best)
    return (one_max(best) - offset) / 1024, offset
