"""The states of the paper's proofs: the parent's true fitness is =, > or < its stored one."""

import numpy as np

from ..errors import NoisyIOHError
from ..landscape import Landscape
from ..limits import MAX_TRACE_CHANGES
from ..operators import NEVER, Bits, is_posterior

STATE_FIELDS = ("time_equal", "time_greater", "time_less")


class Changes:
    """For traces: rows (iteration, true, stored), one for each change of the parent's values."""

    def __init__(self) -> None:
        self.rows: list[float] = []

    def extend(self, flat_rows: list[float]) -> None:
        self.rows += flat_rows
        if len(self.rows) > 3 * MAX_TRACE_CHANGES:
            raise NoisyIOHError(
                f"the parent's values change more than {MAX_TRACE_CHANGES:,} times in the first "
                f"{self.rows[-3]:.0f} iterations; trace fewer with --max-iterations"
            )


def has_states(landscape: Landscape, noise: object, policy: object) -> bool:
    leading_ones = landscape.is_pbo and landscape.name == "LeadingOnes"
    return leading_ones and policy == NEVER and not is_posterior(noise)


class ParentWatch:
    """Follows the Python engine's parent, without touching its random stream."""

    def __init__(self, landscape: Landscape, counting: bool, changes: Changes | None) -> None:
        self._landscape, self._counting, self._changes = landscape, counting, changes
        self._raw = self._stored = np.nan
        self._x: Bits | None = None
        self._times = [0, 0, 0]
        self._state = self._since = self._max_zeros = 0

    def see(self, t: int, x: Bits, raw: float, stored: float) -> None:
        if raw != self._raw or stored != self._stored:
            self._raw, self._stored = raw, stored
            stored = self._landscape.unscaled(stored)
            self._times[self._state] += t - self._since
            self._state, self._since = (raw > stored) + 2 * (raw < stored), t
            if self._changes is not None:
                self._changes.extend([t, raw, stored])
        if self._counting and self._state == 2 and x is not self._x:
            self._x = x
            order, mask = self._landscape.disguise
            length = int(self._landscape.unscaled(self._stored))
            zeros = int(np.count_nonzero(x[order[:length]] == mask[:length]))
            self._max_zeros = max(self._max_zeros, zeros)

    def totals(self, t: int) -> dict[str, int]:
        if not self._counting:
            return {}
        totals = dict(zip(STATE_FIELDS, self._times, strict=True))
        totals[STATE_FIELDS[self._state]] += t - self._since
        return totals | {"max_prefix_zeros": self._max_zeros}
