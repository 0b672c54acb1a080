"""Logs in memory."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..labels import SEPARATOR
from .format import COLUMNS, FORMAT_KEY

# Runs that differ in one of these are different experiments, even under one algorithm name.
_DEFINING = ("noise", "mutation", "reevaluation", "stop", "plugin_source", FORMAT_KEY)


@dataclass(slots=True)
class Run:
    instance: int
    evaluations: int
    best_true: float
    attributes: dict[str, float] = field(default_factory=dict)
    number: int = 0
    at: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    raw_y: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    # Kept only for an export, which writes them back.
    best_x: str = "[]"
    rows: str = ""


@dataclass
class Scenario:
    """The runs that one index lists for one dimension."""

    algorithm: str
    problem: str
    problem_id: int
    n: int
    maximize: bool | None  # None until the data tells, for an old index that does not say
    data_path: str
    runs: list[Run]
    attributes: dict[str, str] = field(default_factory=dict)
    version: tuple[int, ...] = ()  # empty for the `.info` format
    columns: tuple[str, ...] = COLUMNS
    source: str = ""
    series: str = ""  # the algorithm's name, extended where that alone is ambiguous

    @property
    def ours(self) -> bool:
        return FORMAT_KEY in self.attributes

    @property
    def sign(self) -> int:
        return 1 if self.maximize else -1

    @property
    def definition(self) -> tuple[str | None, ...]:
        return tuple(self.attributes.get(key) for key in _DEFINING)


@dataclass
class Logs:
    scenarios: list[Scenario]
    notes: list[str]
    plans: list[bytes]  # each experiment.toml that was met


def name_series(scenarios: list[Scenario]) -> None:
    variants = {(scenario.algorithm, scenario.definition) for scenario in scenarios}
    counts = Counter(algorithm for algorithm, _ in variants)
    for scenario in scenarios:
        scenario.series = scenario.algorithm
        if counts[scenario.algorithm] > 1:
            rivals = [other for name, other in variants if name == scenario.algorithm]
            for place, (key, value) in enumerate(zip(_DEFINING, scenario.definition, strict=True)):
                if any(rival[place] != value for rival in rivals):
                    scenario.series += f"{SEPARATOR}{key}: {value or 'not logged'}"
