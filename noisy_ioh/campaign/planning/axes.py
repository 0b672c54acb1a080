"""The values on a grid's axes, with lists, dicts and sweeps of numbers unfolded."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

from ...core.errors import NoisyIOHError
from ...core.limits import MAX_N, check_settings
from ...logfiles.plan import AXES
from ...plugins.recipes import Named
from ...specs.numbers import instance_list, integers, problem_list
from .experiment import Grid, as_list

DEFAULT_SIZES = (8, 16, 32)


def axes_of(grid: Grid) -> dict[str, list[Any]]:
    """List the values on each axis that the grid gives."""
    axes = {axis: _values_of(grid[axis]) for axis in AXES if axis in grid}
    for axis, unfold in (("n", _sizes), ("instance", instance_list), ("problem", problem_list)):
        if axis in axes:
            check_settings(len(axes[axis]))
            axes[axis] = unfold(axes[axis])
    for axis, values in axes.items():
        if not values:
            raise NoisyIOHError(f"{axis} is an empty list")
    check_settings(math.prod(map(len, axes.values())))
    return axes


def _sizes(values: Iterable[Any]) -> list[int]:
    return integers("n", values, 1, MAX_N)


def _values_of(given: Any) -> list[Any]:
    if isinstance(given, range) and given:  # before a huge one fills the memory
        check_settings((given[-1] - given[0]) // given.step + 1)
    if isinstance(given, Named):
        return [given]
    parts = (
        [*map(Named._make, v.items())] if isinstance(v, Mapping) else [v] for v in as_list(given)
    )
    return list(itertools.chain.from_iterable(parts))
