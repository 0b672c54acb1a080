"""Choosing among points by their stored values."""

import math

from ....algorithms.form import BAD_COUNT
from ....core.arrays import Integers
from ....core.errors import NoisyIOHError
from ....jit.kernels import at, inlined, short_loops
from ..sampling import ranked
from .points import measured_slot, slot_of
from .state import POINTS, State, give_up
from .steps import step


@inlined
def _is_before(run: State, first: int, second: int) -> bool:
    """Compare by the stored value, then by being new, then by the lots that `sort` drew."""
    one, other = run.points[at(slot_of(run, first))], run.points[at(slot_of(run, second))]
    if one.rank != other.rank:
        return bool(one.rank > other.rank)
    is_new = one.born > run.fields.iterations
    return bool(is_new if is_new != (other.born > run.fields.iterations) else one.lot > other.lot)


@step
def sort(run: State, names: Integers) -> None:
    """Sort by Shell's method, which needs no memory."""
    for i in range(len(names)):
        run.points[at(slot_of(run, names[i]))].lot = run.rng.random()
    gap = len(names)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for end in range(gap, len(names)):
            name, i = names[end], end
            while i >= gap and _is_before(run, name, names[i - gap]):
                names[i] = names[i - gap]
                i -= gap
            names[i] = name


@step
def select(run: State, names: Integers, count: int) -> None:
    short_loops()
    size, ranks, worst = len(names), run.ranks, -math.inf
    if not 1 <= count <= size:
        raise NoisyIOHError(BAD_COUNT)
    if size > len(ranks):
        give_up(run, POINTS)
    for i in range(size):
        ranks[i] = run.points[at(measured_slot(run, names[i]))].rank
        worst = max(worst, ranks[i])
    if run.fields.sorts:
        sort(run, names)
        return
    if count > 1:
        worst = ranked(ranks, size, size - count)  # of the survivors
    chosen = 0
    for tier in range(count == 1, 3):  # the better ones, the new ones that tie, the old ones
        end = chosen
        for i in range(chosen, size):
            it = run.points[at(slot_of(run, names[i]))]
            ties = (it.rank == worst) & ((tier == 2) | (it.born > run.fields.iterations))
            names[i], names[at(end)] = names[at(end)], names[i]
            end += ties if tier else it.rank > worst
        if end >= count:
            for i in range(chosen, count if end > count else 0):
                j = i + int(run.rng.random() * (end - i))
                names[i], names[j] = names[j], names[i]
            return
        chosen = end
