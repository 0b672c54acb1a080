"""Following the held solution through the paper's states."""

import numpy as np

from ...core.arrays import Bits
from ...problems.landscape import Landscape
from ..states import STATE_FIELDS, Changes


class ParentWatch:
    """Follows the Python engine's parent, without touching its random stream."""

    def __init__(self, landscape: Landscape, counting: bool, changes: Changes | None) -> None:
        self._landscape, self._counting, self._changes = landscape, counting, changes
        self._raw = self._stored = np.nan
        self._x: Bits | None = None
        self._times = [0, 0, 0]
        self._state = self._since = self._max_zeros = 0

    def see(self, t: int, x: Bits, raw: float, stored: float) -> None:
        if raw != self._raw or (stored != self._stored and stored == stored):  # EDAs store NaN
            self._raw, self._stored = raw, stored
            self._times[self._state] += t - self._since
            self._state, self._since = (raw > stored) + 2 * (raw < stored), t
            if self._changes is not None:
                self._changes.extend([t, raw, stored])
        if self._counting and self._state == 2 and x is not self._x:
            self._x = x
            order, mask = self._landscape.disguise
            length = int(self._stored)
            zeros = int(np.count_nonzero(x[order[:length]] == mask[:length]))
            self._max_zeros = max(self._max_zeros, zeros)

    def totals(self, t: int) -> dict[str, int]:
        if not self._counting:
            return {}
        totals = dict(zip(STATE_FIELDS, self._times, strict=True))
        totals[STATE_FIELDS[self._state]] += t - self._since
        return totals | {"max_prefix_zeros": self._max_zeros}
