"""Logs in memory."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.limits import MAX_BUDGET
from ..core.notes import Notes
from ..problems.caveats import CAVEATS, DYNAMIC, RANDOM
from ..specs.labels import SEPARATOR
from ..specs.parameters import links_of, numeric_parameters, without_links
from .format import COLUMNS, FORMAT_KEY, PROBLEM_KEY, ScenarioKey, holds_fitness, logged_text
from .keys import BUDGETS, Key, Part, part_of, with_remarks
from .plan import OPERATOR_KINDS, algorithm_name

NEVER_EVALUATED = (
    "the algorithm held the optimum or the target without evaluating it. Such a run meets its stop "
    "rule, but is a miss for the ERT, here and in IOHanalyzer. So the ERT can be infinite although "
    "all runs succeed. With --stop evaluated, the two agree"
)
_NO_KEY = Key(False, "", ())
_DEFINING = (
    "noise",
    "mutation",
    "reevaluation",
    "stop",
    "target_formula",
    "plugin_source",
    FORMAT_KEY,
)


@dataclass(slots=True)
class Run:
    instance: int
    evaluations: int
    best_true: float
    attributes: dict[str, float] = field(default_factory=dict)
    number: int = 0
    best_at: int | None = None  # the evaluation that the index calls best
    best_row: int | None = None
    at: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    raw_y: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    checkpoints: dict[int, float] = field(default_factory=dict)  # held fitness by evaluations
    tracked: dict[str, NDArray[np.float64]] = field(default_factory=dict)  # beside `at`
    tracked_checkpoints: dict[str, list[float]] = field(default_factory=dict)
    # Kept only for an export, which writes them back.
    best_x: str = "[]"
    rows: str = ""


@dataclass
class Scenario:
    """The runs that one index lists for one dimension."""

    algorithm: str
    problem: str
    problem_id: int | None  # None where the log's id is text
    n: int
    maximize: bool | None  # the direction of the rows; None until they tell, in some old indexes
    data_path: str
    runs: list[Run]
    attributes: dict[str, str] = field(default_factory=dict)
    version: tuple[int, ...] = ()  # empty for the `.info` format
    columns: tuple[str, ...] = COLUMNS
    source: str = ""
    key: Key = _NO_KEY  # `name_series` sets it once all logs are read
    budgets: tuple[str, str] | None = None  # as formulas, where an experiment.toml has them
    variant: str | None = None  # set where other code made other runs of the same setting
    problem_spec: str = ""  # set where a remark was added to the problem's name
    ranked: bool = True  # whether the rows can tell which point is better

    @property
    def id(self) -> ScenarioKey:
        return self.algorithm, self.problem, self.n

    @property
    def ours(self) -> bool:
        return FORMAT_KEY in self.attributes

    @property
    def series(self) -> str:
        """A series has the algorithm's name, extended where that alone is ambiguous."""
        return str(self.key)

    @property
    def limits(self) -> tuple[str, ...]:
        """These are the logged budgets at this size, in iterations and in evaluations."""
        return tuple(self.attributes[key] if self.ours else "" for key in BUDGETS)

    @property
    def problem_part(self) -> Part:
        label = self.specs.get("problem")
        if label is None:
            return Part("problem", self.problem)
        return part_of("problem", label)._replace(remark=self.problem.removeprefix(label))

    @property
    def is_named_problem(self) -> bool:
        """Whether we ran a problem known by name, whose optimum is the same at each instance."""
        return self.ours and "optimum" in self.attributes

    @property
    def problem_source(self) -> str | None:
        return self.attributes.get(PROBLEM_KEY) if self.ours else None

    @property
    def specs(self) -> dict[str, str]:
        specs = {kind: self.attributes[kind] for kind in OPERATOR_KINDS if kind in self.attributes}
        return specs | (
            {"problem": self.problem_spec or self.problem} if self.problem_source else {}
        )

    @property
    def links(self) -> dict[str, tuple[str, ...]]:
        """This maps each linked parameter to the columns that it follows."""
        links = links_of(self.specs)
        for pair in (logged_text(self.attributes, "problem_links") or "").split():
            column, _, source = pair.partition("=")
            links[column] = (*links.get(column, ()), source)
        return links

    @property
    def titles(self) -> dict[str, str]:
        """Plugins gave these names, by kind. In them, {key} stands for a parameter."""
        titles = {kind: logged_text(self.attributes, f"{kind}_title") for kind in self.specs}
        return {kind: title for kind, title in titles.items() if title and self.ours}

    @property
    def target(self) -> float | None:
        return (
            float(self.attributes["target"]) if self.ours and "target" in self.attributes else None
        )

    @property
    def has_random_instances(self) -> bool:
        return self.ours and "instances" in self.attributes

    @cached_property
    def parameters(self) -> dict[str, float]:
        specs = without_links(self.specs)
        found = (numeric_parameters(kind, it, self.n) for kind, it in specs.items())
        return {column: value for values in found for column, value in values.items()}

    @property
    def holds_fitness(self) -> bool:
        """Whether the rows are known to follow the stated direction."""
        return self.is_named_problem or holds_fitness(self.attributes)

    @property
    def caveats(self) -> list[str]:
        """Logs that mark no run still give ioh's own problems away by their names."""
        by_name = {
            RANDOM: re.fullmatch(r"MaxInfluence22\d\d", self.problem),
            DYNAMIC: self.ours and self.problem.startswith("DynamicBinVal"),
        }
        return [
            caveat
            for caveat in CAVEATS
            if by_name[caveat] or any(run.attributes.get(caveat) for run in self.runs)
        ]

    @property
    def sign(self) -> int:
        return 1 if self.maximize else -1

    @property
    def definition(self) -> tuple[str | None, ...]:
        """Scenarios that differ in this are different experiments, even under one name."""
        return *(logged_text(self.attributes, key) for key in _DEFINING), self.variant


@dataclass
class Logs:
    scenarios: list[Scenario] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)
    plans: list[bytes] = field(default_factory=list)  # each experiment.toml that was met
    skipped: list[str] = field(default_factory=list)  # for each file left out, its fault


def name_series(scenarios: list[Scenario]) -> None:
    """Give each scenario its key. Budgets show in a name only where they set two settings apart."""
    keys = [_key_of(scenario) for scenario in scenarios]
    formulas: dict[object, dict[tuple[str, ...], tuple[str, str]]] = defaultdict(dict)
    for scenario, key in sorted(zip(scenarios, keys, strict=True), key=lambda it: it[1].budgets):
        spellings = formulas[key.family(), scenario.problem, scenario.n]
        spellings.setdefault(scenario.limits, key.budgets)
    remarked = with_remarks(key.family() for key in keys)
    for scenario, key in zip(scenarios, keys, strict=True):
        rivals, named = formulas[key.family(), scenario.problem, scenario.n], remarked[key.family()]
        by_unit = zip(BUDGETS, zip(*rivals, strict=True), strict=True)
        differing = tuple(topic for topic, limits in by_unit if len(set(limits)) > 1)
        scenario.key = named._replace(
            budgets=rivals[scenario.limits], remarks=named.remarks + differing
        )


def _key_of(scenario: Scenario) -> Key:
    labels = {kind: it for kind, it in scenario.specs.items() if kind in OPERATOR_KINDS}
    name = scenario.algorithm
    if scenario.ours:
        name = name.removeprefix(algorithm_name(labels)).removeprefix(SEPARATOR)
    stop, target, source = (
        logged_text(scenario.attributes, key) or ""
        for key in ("stop", "target_formula", "plugin_source")
    )
    iterations, evaluations = scenario.budgets or (
        "inf" if limit == str(MAX_BUDGET) else limit for limit in scenario.limits
    )
    parts = tuple(part_of(kind, label) for kind, label in labels.items())
    budgets, folder = (iterations, evaluations), scenario.variant or ""
    return Key(scenario.ours, name, parts, stop, target, budgets, source, folder)
