"""Where points live. A name holds a slot, and a serial number that betrays a stale point.

An offspring is kept as its parent and its flips, until it survives or someone needs its string.
"""

import math

from ....algorithms.form import FORGOTTEN, UNMEASURED
from ....core.errors import NoisyIOHError
from ....jit.kernels import at, copy_bytes, inlined
from .state import POINTS, Bytes, State, give_up

SLOT_BITS = 24


@inlined
def new_slot(run: State) -> int:
    fields = run.fields
    if fields.used == len(run.slots):
        give_up(run, POINTS)
    slot: int = run.slots[at(fields.used)]
    point = run.points[at(slot)]
    fields.made += 1
    point.name = (fields.made & (2**38 - 1)) << SLOT_BITS | slot
    point.serial, point.born, point.place = fields.made, fields.iterations + 1, fields.used
    point.owner, point.count, point.due, point.awaited = slot, 0, False, False
    point.score = point.true = point.stored = point.rank = math.nan
    fields.used += 1
    return slot


@inlined
def slot_of(run: State, name: int) -> int:
    slot: int = name & (2**SLOT_BITS - 1)
    if slot < len(run.slots):
        point = run.points[at(slot)]
        if point.name == name and point.place < run.fields.used:
            return slot
    raise NoisyIOHError(FORGOTTEN)


@inlined
def measured_slot(run: State, name: int) -> int:
    slot = slot_of(run, name)
    if math.isnan(run.points[at(slot)].rank):
        raise NoisyIOHError(UNMEASURED)
    return slot


@inlined
def keep(run: State, slot: int, kept: int) -> int:
    """Put the slot among the first `kept`, which stay in use. Returns how many they are then."""
    point = run.points[at(slot)]
    if point.place < kept:
        return kept
    other = run.slots[at(kept)]
    run.slots[at(point.place)], run.points[at(other)].place = other, point.place
    run.slots[at(kept)], point.place = slot, kept
    return kept + 1


@inlined
def toggle(run: State, slot: int) -> int:
    """Apply the point's flips to its owner's string, or take them back. Returns that row."""
    point = run.points[at(slot)]
    row: int = run.points[at(point.owner)].row
    for i in range(point.count):
        run.strings[at(row), at(run.flips[at(slot), i])] ^= 1
    return row


@inlined
def write_string(run: State, slot: int, target: Bytes) -> None:
    point = run.points[at(slot)]
    copy_bytes(run.strings[at(run.points[at(point.owner)].row)], target)
    for i in range(point.count):
        target[at(run.flips[at(slot), i])] ^= 1


@inlined
def own_string(run: State, slot: int) -> int:
    """Give the point a string of its own, and return the row that holds it."""
    point = run.points[at(slot)]
    if point.owner != slot:
        write_string(run, slot, run.strings[at(point.row)])
        point.owner, point.count = slot, 0
    return int(point.row)


@inlined
def take_string(run: State, slot: int) -> None:
    """The only survivor takes over its owner's string, which spares a copy."""
    point = run.points[at(slot)]
    owner = run.points[at(point.owner)]
    owner.row, point.row = point.row, toggle(run, slot)
    point.owner, point.count = slot, 0
