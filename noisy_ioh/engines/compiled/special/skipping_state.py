"""The skipping kernel's state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Floats, Integers
from ...run_setup import RunSetup
from ..records import record_type
from .bookkeeping import FLOATS, INTEGERS, Log, new_log

MUTATION, OFFSPRING_NOISE, PARENT_NOISE = range(3)  # the rows of `flips` and `counts`
_STRING, _WAIT = ("head", "head_zeros", "frontier", "clock"), ("quiet", "cut")
RUN = record_type(
    [*INTEGERS, *_STRING, *_WAIT, "renewing"],
    [*FLOATS, "mutation_rate", "noise_rate", "mutation_hazard", "noise_hazard", "log_memory"],
)


class Memory(NamedTuple):
    log: Log
    x: NDArray[np.uint8]  # as the function sees it, without the instance's disguise
    best_x: NDArray[np.uint8]
    tables: Floats
    flips: Integers
    counts: Integers
    stamp: Integers
    zeros: Integers


def allocate(setup: RunSetup, tables: Floats) -> Memory:
    n = setup.landscape.n
    return Memory(
        log=new_log(setup),
        x=np.zeros(n, np.uint8),
        best_x=np.zeros(n, np.uint8),
        tables=tables,
        flips=np.zeros((3, n + 1), np.int64),
        counts=np.zeros(3, np.int64),
        stamp=np.zeros(n, np.int64),
        zeros=np.zeros(n, np.int64),
    )
