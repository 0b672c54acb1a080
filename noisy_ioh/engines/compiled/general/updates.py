"""Tables that say what a flip does to a problem's score. `values.py` reads them.

They are in the algorithm's own positions, so that an instance's disguise costs a flip nothing.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Bits, Integers
from ....problems.pbo_tables import Tables

NO_UPDATE, LINEAR, LEADING, AGREEING = range(4)


class Updates(NamedTuple):
    kind: int
    effects: Integers  # a row for each position
    chain: Integers = np.zeros(0, np.int64)


def updates_of(found: Tables, order: Bits, mask: Bits) -> Updates:
    """Build the tables for a function that sees `x[order] ^ mask`."""
    n = len(order)
    if found.function in ("counted", "weighted"):
        # The gain when the bit becomes 1.
        effects = np.empty((n, 1), np.int64)
        effects[order, 0] = (found.integers if len(found.integers) else 1) * (1 - 2 * mask)
        return Updates(LINEAR, effects)
    if found.function == "leading":
        # The position's place in the chain, which holds 2*position + the wanted bit.
        positions = order[found.integers]
        effects = np.full((n, 1), n)
        effects[positions, 0] = np.arange(len(positions))
        return Updates(LEADING, effects, 2 * positions + 1 - mask[found.integers])
    if found.function == "agreeing":
        table = _neighbours(found.integers.reshape(2, -1), order, mask)
        # A plain ring needs no table, and a long one's would not fit into the fastest cache.
        is_ring = np.array_equal(table, 2 * ((np.arange(n)[:, None] + [-1, 1]) % n))
        return Updates(AGREEING, table[:0] if is_ring else table)
    return Updates(NO_UPDATE, np.zeros((0, 0), np.int64))


def _neighbours(edges: Integers, order: Bits, mask: Bits) -> Integers:
    """List for each edge at a position 2*its other end + the xor at which both agree, then -1."""
    edges = edges[:, edges[0] != edges[1]]
    near, far = np.concatenate([edges, edges[::-1]], axis=1)
    by_end = np.argsort(near, kind="stable")
    near, far = near[by_end], far[by_end]
    column = np.arange(len(near)) - np.searchsorted(near, near)
    table = np.full((len(order), column.max(initial=0) + 1), -1)
    table[order[near], column] = 2 * order[far] + (mask[near] ^ mask[far])
    return table
