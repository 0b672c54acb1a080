"""Where points live. A name holds a slot, and a serial number that betrays a stale point."""

import math

from ....algorithms.form import FORGOTTEN, UNMEASURED
from ....core.errors import NoisyIOHError
from ....core.jit import at, inlined
from .state import POINTS, State, give_up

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
    point.due, point.true, point.rank = False, math.nan, math.nan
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
