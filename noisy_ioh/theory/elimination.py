"""Expected times in a chain whose rates of leaving can be as small as n^-n.

It never subtracts: a pivot is the sum of the shares that remain, not one minus the rest (Grassmann,
Taksar and Heyman). And the unknown is a state's time multiplied by its rate of leaving, which stays
in range where the time itself would not. So each step is done twice: on the moves as *shares* of
the rate of their origin, for the pivots, and as *weights* relative to that of their target.
"""

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats
from ..core.errors import NoisyIOHError

_BLOCK = 24
_SHARES, _WEIGHTS = range(2)
_TRAPPED = (
    "the optimum or target is unreachable from some states that a run can enter, or "
    "noise never lets it be confirmed, so the expected runtime is infinite"
)


def weighted_times(moves: Floats, exits: Floats, entering: Floats, costs: Floats) -> Floats:
    """Return exp(entering) times the expected cost until an exit. An iteration costs `costs`.

    The first three are logarithms of probabilities. The diagonal of `moves` is ignored.
    """
    moves = moves.copy()
    np.fill_diagonal(moves, -np.inf)
    if not reachable(np.isfinite(exits), np.isfinite(moves).T).all():
        raise NoisyIOHError(_TRAPPED)
    system = np.empty((2, len(exits), 1 + len(exits)))
    top = np.maximum(moves.max(axis=1, initial=-np.inf), exits)
    with np.errstate(all="ignore"):  # what overflows is refused as out of range
        shares = system[_SHARES]
        shares[:, 0], shares[:, 1:] = np.exp(exits - top), np.exp(moves - top[:, None])
        totals = shares.sum(axis=1)
        shares /= totals[:, None]
        rates = top + np.log(totals)
        system[_WEIGHTS, :, 0], system[_WEIGHTS, :, 1:] = costs, np.exp(moves - rates)
        return np.asarray(np.exp(entering - rates) * _solve(system))


def waiting_times(exits: Floats, entering: Floats, costs: Floats) -> Floats:
    """Return the `weighted_times` of a chain that has no moves."""
    if not np.isfinite(exits).all():
        raise NoisyIOHError(_TRAPPED)
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(entering - exits) * costs)


def reachable(first: NDArray[np.bool_], leads_to: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the first states, and all that any number of moves lead to."""
    reached = newest = first
    while newest.any():
        newest = leads_to[newest].any(axis=0) & ~reached
        reached = reached | newest
    return reached


def _solve(system: Floats) -> Floats:
    """Eliminate blocks of states from the last one on. Column 0 holds the exits and the costs."""
    size = system.shape[1]
    blocks = [(low, min(low + _BLOCK, size)) for low in range(0, size, _BLOCK)]
    for low, high in reversed(blocks):
        rows = system[:, low:high, : 1 + low]
        rows[:] = _visits(system[:, low:high, 1 + low : 1 + high], rows[_SHARES].sum(axis=1)) @ rows
        system[:, :low, : 1 + low] += system[:, :low, 1 + low : 1 + high] @ rows
    times = np.ones(1 + size)
    for low, high in blocks:
        times[1 + low : 1 + high] = system[_WEIGHTS, low:high, : 1 + low] @ times[: 1 + low]
    return times[1:]


def _visits(block: Floats, leaving: Floats) -> Floats:
    """Invert 1 - block, where `leaving` is each row's share of moves out of the block."""
    size = len(leaving)
    table = np.zeros((2, size, 2 * size + 1))
    table[:, :, :size], table[:, :, size + 1 :] = block, np.eye(size)
    table[_SHARES, :, size] = leaving
    for k in range(size):
        row = table[:, k]
        row[:, k] = 0
        row /= row[_SHARES, : size + 1].sum()
        table += table[:, :, k, None] * row[:, None]
        table[:, :, k] = 0
    return table[:, :, size + 1 :]
