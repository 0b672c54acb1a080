"""Drawing the number of ones after mutation or noise, by Walker's alias method.

That takes one random number, and has no branch to mispredict.
"""

from functools import lru_cache

import numpy as np

from ...core.arrays import Floats, Rng
from ...jit.kernels import at, inlined
from ...operators.flips import FlipCounts
from ...operators.moves import log_moves

_UNSEEN = 2.0**-60  # a tail that no draw of 53 bits resolves
_MOST_TERMS = 10**6  # beyond this, building the alias tables would take longer than they save
MUTATION_ROW, NOISE_ROW = range(2)
NO_MOVES = np.zeros((2, 0, 0, 3))


def move_tables(n: int, mutation: FlipCounts, noise: FlipCounts) -> Floats:
    """Build columns of (chance, own result, other result) for each operator and count of ones."""
    tails = (np.cumsum(flips.probabilities[::-1]) for flips in (mutation, noise))
    reach = max(int(np.count_nonzero(tail > _UNSEEN)) for tail in tails) - 1
    if (n + 1) * (reach + 5) ** 2 > _MOST_TERMS:
        return NO_MOVES
    both = (_aliases(n, flips.probabilities.tobytes(), reach) for flips in (mutation, noise))
    return np.array(list(both))


@lru_cache(maxsize=64)
def _aliases(n: int, probabilities: bytes, reach: int) -> Floats:
    """In all rows at once, the emptiest open column is filled up from the fullest."""
    weights = np.exp(log_moves(FlipCounts(np.frombuffer(probabilities)), n, reach))
    weights *= weights.shape[1] / weights.sum(axis=1, keepdims=True)
    rows, table = np.arange(n + 1), np.zeros((*weights.shape, 3))
    for _ in range(weights.shape[1]):
        low, high = np.nanargmin(weights, axis=1), np.nanargmax(weights, axis=1)
        results = (np.clip(rows + column - reach, 0, n) for column in (low, high))
        table[rows, low] = np.transpose([weights[rows, low], *results])
        weights[rows, high] -= 1 - weights[rows, low]
        weights[rows, low] = np.nan
    return table


@inlined
def moved(tables: Floats, row: int, ones: int, rng: Rng) -> int:
    """Draw the number of ones after the operator in this row of `move_tables`."""
    draw = rng.random() * tables.shape[2]
    column = int(draw)
    own = draw - column < tables[row, at(ones), at(column), 0]
    return int(tables[row, at(ones), at(column), at(2 - own)])
