"""Scalars that compiled code and Python both read and write."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.arrays import Floats, Integers
from ...rules import STOP_RULES, Rules

CONFIRMED, PARENT, EVALUATED, BUDGET, HELD = range(len(STOP_RULES))
Fields = Any  # one record of a `record_type`, whose fields numba exposes as attributes


def record_type(integers: Iterable[str], floats: Iterable[str]) -> np.dtype[Any]:
    names = [(name, "i8") for name in integers] + [(name, "f8") for name in floats]
    return np.dtype((np.record, np.dtype(names)))


class Scalars:
    """`array[0]` is the record. Each run starts from the same values."""

    def __init__(self, kind: np.dtype[Any], **initial: float) -> None:
        self.array, self.initial = np.zeros(1, kind), np.zeros(1, kind)
        for name, value in initial.items():
            self.initial[name] = value

    def restart(self) -> None:
        self.array.view(np.uint8)[:] = self.initial.view(np.uint8)  # far faster than by field

    def as_dict(self) -> dict[str, Any]:
        return dict(zip(self.array.dtype.names or (), self.array.item(), strict=True))


def moments_of(rules: Rules) -> Integers:
    """Return the checkpoints, and then one that never comes."""
    return np.array([*rules.checkpoints, np.iinfo(np.int64).max], np.int64)


def checkpoints_of(rules: Rules, passed: Floats, final: float) -> dict[int, float]:
    """A run that has ended keeps its last solution."""
    values = itertools.chain(passed.tolist(), itertools.repeat(float(final)))
    return dict(zip(rules.checkpoints, values, strict=False))
