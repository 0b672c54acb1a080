"""The values that an algorithm tracks, as they were at each logged evaluation."""

import math
from collections.abc import Sequence

from ...algorithms.form import UNDECLARED
from ...core.errors import NoisyIOHError


class Tracker:
    def __init__(self, names: Sequence[str], values: dict[str, float] | None = None) -> None:
        """`values` is kept up to date, for an ioh logger to watch."""
        self.values = {} if values is None else values
        self.values.update(dict.fromkeys(names, math.nan))
        self._names, self._rows, self._last = names, list[list[float]](), list[float]()

    def set(self, name: str, value: float) -> None:
        if name not in self._names:
            raise NoisyIOHError(UNDECLARED)
        self.values[name] = float(value)

    def now(self) -> list[float]:
        return [self.values[name] for name in self._names]

    def note_evaluation(self, improvements: int) -> None:
        self._last = self.now()
        if improvements > len(self._rows):
            self._rows.append(self._last)

    def rows(self) -> list[list[float]]:
        """One for each improvement, and one for the last evaluation."""
        return [*self._rows, self._last]
