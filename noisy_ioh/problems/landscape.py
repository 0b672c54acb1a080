"""What we know about an ioh problem beyond its values, and what "better" means on it.

Better is always the direction of what the problem returns: after inversion, `transform_objectives`
and penalties. A point's *fitness* is that value. For PBO and W-model problems the instance's
rescaling is undone, which keeps the order and lets instances be pooled.
"""

import copy
import math
import re
from functools import cache, cached_property
from typing import Any

import ioh
import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bits, Rng
from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.rounding import without_rescaling

Problem = ioh.problem.IntegerSingleObjective
PBO_NAMES: dict[int, str] = dict(ioh.ProblemClass.PBO.problems)
GRAPH_NAMES: dict[int, str] = dict(ioh.ProblemClass.GRAPH.problems)
KNOWN_IDS = (
    "the ids of PBO problems are 1 to 25, and those of graph problems 2000 to 2004, 2100 to 2139, "
    "2200 to 2223 and 2300 to 2308"
)


def pbo_name(given: object) -> str | None:
    """Find a PBO problem's name, from any spelling of it or from its id."""
    return _name_among(PBO_NAMES, given)


def _name_among(names: dict[int, str], given: object) -> str | None:
    text = str(given).strip().lower()
    if number := re.fullmatch(r"(?:f[\s_-]*)?([1-9][0-9]{0,8})", text):
        return names.get(int(number[1]))
    if re.search(r"[0-9][\s_-]+[0-9]", text):  # two numbers are never one
        return None
    word = re.sub(r"[\s_-]", "", text)
    return next((name for name in names.values() if name.lower() == word), None)


def pbo_problem(name: str, instance: int, n: int) -> Problem:
    problem: Any = ioh.get_problem(name, instance, n, ioh.ProblemClass.PBO)
    return problem  # type: ignore[no-any-return]


def ioh_name(given: object) -> str | None:
    """Find the name of a PBO problem, a graph problem, or one that `ioh.wrap_problem` made."""
    text = str(given).strip()
    if text in Problem.problems.values():
        return text
    call = re.fullmatch(r"([^()]+)\((.*)\)", text, re.DOTALL) if isinstance(given, str) else None
    head = call[1].strip() if call else text
    name = _name_among(PBO_NAMES | GRAPH_NAMES, head)
    if name is None and head.startswith("DynamicBinVal") and head in Problem.problems.values():
        name = head
    if name and call and call[2].strip():
        raise NoisyIOHError(
            f"the problem {name} takes no parameters, so write it without ({call[2].strip()}). "
            "Its size and instance are options of their own"
        )
    return name


def ioh_problem(name: str, instance: int, n: int | None) -> Problem:
    """Make ioh's problem of this name. A graph problem has one size, so it needs no n."""
    if n is None and name not in GRAPH_NAMES.values():
        raise NoisyIOHError(f"the problem {name} has many sizes; give n")
    with blamed(f"the problem {name}" + (f" at n={n}" if n else "")):
        create = pbo_problem if name in PBO_NAMES.values() else Problem.create
        problem = create(name, instance, n or 1)
    if n not in (None, size := problem.meta_data.n_variables):
        advice = "; leave n out to get that size" if name in GRAPH_NAMES.values() else ""
        raise NoisyIOHError(f"the problem {name} has n={size}, not {n}{advice}")
    return problem


class Landscape:
    """A landscape holds a problem's name, size, direction and optimum, and evaluates nothing."""

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise NoisyIOHError(f"expected an ioh problem on bit strings, got {problem!r}")
        if np.any(np.asarray(problem.bounds.lb) > 0) or np.any(np.asarray(problem.bounds.ub) < 1):
            raise NoisyIOHError(f"the bounds of {problem.meta_data.name} do not admit bit strings")
        meta = problem.meta_data
        self.name, self.id, self.instance = meta.name, meta.problem_id, meta.instance
        self.n = meta.n_variables
        self.maximize = meta.optimization_type == ioh.iohcpp.OptimizationType.MAX
        self.sign = 1.0 if self.maximize else -1.0
        self.constrained = problem.constraints.n() > 0
        self.is_pbo = (
            isinstance(problem, ioh.problem.PBO)
            and PBO_NAMES.get(self.id) == self.name
            and self.maximize
            and not self.constrained
        )
        self.scale, self.offset = 1.0, 0.0
        self.stated_optimum = _finite(problem.optimum.y)  # as ioh gives it
        self.optimum = self.stated_optimum  # as a fitness
        self.raw_sign = 0.0  # where not 0, the fitness is this times ioh's raw_y
        if isinstance(problem, ioh.problem.PBO | ioh.problem.AbstractWModel):
            self._undo_instance(problem)

    def _undo_instance(self, problem: Problem) -> None:
        """ioh states these optima before rescaling, or inverts them after it."""
        is_w_model = not isinstance(problem, ioh.problem.PBO)
        scale, self.offset = _rescaling(is_w_model, self.instance)
        self.scale, raw_sign = abs(scale), self.sign * math.copysign(1, scale)
        self.raw_sign = 0.0 if self.constrained else raw_sign
        best: float | None
        if is_w_model:  # some instances have a negative scale, and so reward the lowest raw value
            best = math.floor(abs(problem.optimum.y)) if scale > 0 else 0
        else:
            best = _raw_optimum(type(problem).__name__, self.n)
        self.optimum = None if best is None else raw_sign * best + 0.0

    def as_stated(self) -> "Landscape":
        """Copy it with ioh's own values and optimum, unless it is a plain PBO problem."""
        old = copy.copy(self)
        if not self.is_pbo:
            old.scale, old.offset, old.raw_sign = 1.0, 0.0, 0.0
            old.optimum = self.stated_optimum
        return old

    def without_optimum(self) -> "Landscape":
        """Copy it without its optimum, so that no run can succeed."""
        blind = copy.copy(self)
        blind.optimum = None
        return blind

    def new_problem(self) -> Problem:
        """Make a new copy of a PBO problem, which has its own state and no logger."""
        return pbo_problem(self.name, self.instance, self.n)

    def fitness(self, y: float, raw: float) -> float:
        """Return the fitness of an evaluation that returned y, with this raw_y."""
        return self.raw_sign * raw + 0.0 if self.raw_sign else self.unscaled(y)

    def unscaled(self, y: float) -> float:
        """Convert a returned value, noisy or not, to the units of fitness."""
        return without_rescaling(y, self.scale, self.offset)

    @cached_property
    def disguise(self) -> tuple[Bits, Bits]:
        """This is the `(order, mask)` with which a PBO function sees `x[order] ^ mask`."""
        positions = np.arange(self.n)
        if self.instance == 1 or not self.is_pbo:
            return positions, np.zeros_like(positions)
        one_max = pbo_problem("OneMax", self.instance, self.n)

        def seen(x: Bits) -> Bits:
            one_max(x)
            return np.array(one_max.state.current_internal.x, dtype=np.int64)

        mask, order = seen(np.zeros_like(positions)), np.zeros_like(positions)
        for digit in range(self.n.bit_length()):
            order |= (seen(positions >> digit & 1) ^ mask) << digit
        return order, mask

    def random_with_ones(self, count: int, rng: Rng) -> NDArray[np.uint8]:
        """Draw a uniform one of the strings in which the function sees so many ones."""
        return self.disguised((rng.permutation(self.n) < count).astype(np.uint8))

    def disguised(self, seen: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Return the string that a PBO function sees as `seen`."""
        order, mask = self.disguise
        x = np.empty_like(seen)
        x[order] = seen ^ mask
        return x


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _raw_optimum(name: str, n: int) -> float | None:
    # ioh states too low an optimum for a trap with a short last block. It also misstates MIS
    # above instance 1, so instance 1 is the one to ask.
    # NKLandscapes, which has no known optimum, has no class of its own either.
    if name not in PBO_NAMES.values() or (name == "ConcatenatedTrap" and n % 5):
        return None
    return _finite(pbo_problem(name, 1, n).optimum.y)


@cache
def _rescaling(is_w_model: bool, instance: int) -> tuple[float, float]:
    """All problems of one family and instance return scale*raw + offset."""
    best = np.array(pbo_problem("OneMax", instance, 1024).optimum.x)  # both disguise alike
    one_max: Any = (
        ioh.problem.WModelOneMax(instance, 1024)
        if is_w_model
        else pbo_problem("OneMax", instance, 1024)
    )
    offset = one_max(1 - best)
    return (one_max(best) - offset) / 1024, offset
