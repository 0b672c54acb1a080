"""Statistics of samples in which some runs are censored: they ended before they finished."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats

RESAMPLES = 1000
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Sample:
    """One value for each run. Where `finished` is false, the value is only a lower bound."""

    values: Floats
    finished: NDArray[np.bool_]
    unit: str = ""
    stop: str = ""

    @classmethod
    def uncensored(cls, values: Floats) -> "Sample":
        return cls(values, np.ones(len(values), bool))

    @cached_property
    def complete(self) -> bool:
        return bool(self.finished.all())

    @cached_property
    def horizon(self) -> float:
        """The time up to which every run was observed."""
        return float(self.values[~self.finished].min(initial=math.inf))

    @cached_property
    def mean(self) -> float:
        return float(self.values.mean()) if self.complete else math.nan

    @cached_property
    def sd(self) -> float:
        known = self.complete and len(self.values) > 1
        return float(self.values.std(ddof=1)) if known else math.nan

    @cached_property
    def _seen(self) -> Floats:
        """The values whose rank is known, in ascending order."""
        return np.sort(self.values[self.finished & (self.values <= self.horizon)])

    def ranked_until(self, horizon: float) -> Floats:
        """The values, with infinity for each run that had not finished by then."""
        return np.where(self.finished & (self.values <= horizon), self.values, np.inf)

    def quantile(self, share: float) -> float:
        """The quantile, or NaN if it depends on a time that was not observed."""
        seen, place = self._seen, share * (len(self.values) - 1)
        if math.ceil(place) >= len(seen):
            return math.nan
        return float(np.interp(place, np.arange(len(seen)), seen))

    def mean_interval(self) -> tuple[float, float]:
        return ratio_interval(self.values, self.finished) if self.complete else (math.nan, math.nan)

    def median_interval(self) -> tuple[float, float]:
        """Two of the values, between which the true median lies with a chance of 95% or more."""
        from scipy.special import bdtr

        size = len(self.values)
        if not (outside := int(np.sum(bdtr(np.arange(size), size, 0.5) <= (1 - CONFIDENCE) / 2))):
            return math.nan, math.nan
        seen = np.sort(self.ranked_until(self.horizon))
        return float(seen[outside - 1]), float(seen[size - outside])

    @property
    def dominated(self) -> bool:
        """Whether dropping the slowest 5% of the runs would lower the mean by over a quarter."""
        if not self.complete or len(self.values) < 3:
            return False
        rest = np.sort(self.values)[: -math.ceil(0.05 * len(self.values))]
        return bool(rest.mean() < 0.75 * self.mean)


def ratio_interval(values: Floats, counted: NDArray[np.bool_]) -> tuple[float, float]:
    """The percentile bootstrap interval of sum(values)/sum(counted): a mean, or an ERT."""
    size = len(values)
    if size < 2 or not counted.any():
        return math.nan, math.nan
    totals = np.einsum("ij,j", _resamples(size), values)
    counts = size if counted.all() else _resamples(size)[:, counted].sum(axis=1)
    ends = (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2
    with np.errstate(divide="ignore"):
        low, high = np.quantile(totals / counts, ends, method="inverted_cdf")
    return float(low), float(high)


@lru_cache(maxsize=2)
def _resamples(size: int) -> NDArray[np.uint8]:
    """How often each resample draws each run."""
    rng, draws = np.random.default_rng(0), np.empty((RESAMPLES, size), np.uint8)
    for row in draws:
        row[:] = np.bincount(rng.integers(size, size=size), minlength=size)
    return draws


def success_interval(successes: int, runs: int) -> tuple[float, float]:
    """Wilson's interval. A bootstrap would claim certainty where all runs agree."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = successes + z**2 / 2
    spread = z * math.sqrt(successes * (1 - successes / runs) + z**2 / 4)
    low, high = (centre - spread) / (runs + z**2), (centre + spread) / (runs + z**2)
    return low if successes else 0.0, high if successes < runs else 1.0
