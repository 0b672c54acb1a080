"""A log folder's experiment.toml: which runs it should hold, and what made them."""

import itertools
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_RUNS, MAX_SETTINGS
from ..core.validation import decode
from ..specs.labels import SEPARATOR
from .format import FORMAT, ScenarioKey, check_format

PLAN_FILE = "experiment.toml"
AXES = ("n", "instance", "problem", "noise", "reevaluation", "mutation", "optimizer")
OPERATOR_KINDS = ("optimizer", "mutation", "noise", "reevaluation")
_MOST_SHARDS = 10_000
_PREAMBLE = "# Kept by noisy-ioh. `noisy-ioh run` takes this file; to edit it, copy it first.\n"


def algorithm_name(labels: Mapping[str, Any]) -> str:
    return SEPARATOR.join(filter(None, map(labels.get, OPERATOR_KINDS)))


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One point of a grid, in plain text. An optimizer may have no use for an axis."""

    problem: str
    instance: int
    n: int
    optimizer: str
    mutation: str | None = None
    noise: str
    reevaluation: str | None = None
    runs: int
    seed: int
    stop: str
    max_iterations: str
    max_evaluations: str
    engine: str
    checkpoints: int | None = None
    target: str | None = None

    @property
    def algorithm(self) -> str:
        return algorithm_name(vars(self))

    @property
    def scenario(self) -> ScenarioKey:
        """Cells that differ in the instance alone share their files."""
        return self.algorithm, self.problem, self.n

    @property
    def key(self) -> tuple[str, str, int, int]:
        return *self.scenario, self.instance

    @property
    def description(self) -> str:
        instance = "" if self.instance == 1 else f", instance {self.instance}"
        return f"{self.algorithm} on {self.problem} at n={self.n}{instance}"


class Shard(NamedTuple):
    number: int  # from 1
    total: int

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"

    @classmethod
    def parse(cls, given: object) -> "Shard":
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", str(given))
        if not match or not 1 <= int(match[1]) <= int(match[2]) <= _MOST_SHARDS:
            raise NoisyIOHError(
                f"shard must be I/N, such as 2/8, with I from 1 to N and N at most "
                f"{_MOST_SHARDS:,}, but is {str(given)[:40]!r}"
            )
        return cls(int(match[1]), int(match[2]))


@dataclass
class Plan:
    """A plan is the content of a log folder's experiment.toml."""

    cells: list[Cell] = field(default_factory=list)
    # "noise two-bit" -> its "source" digest, and its "file" or "package"
    plugins: dict[str, dict[str, str]] = field(default_factory=dict)
    versions: list[dict[str, str]] = field(default_factory=list)
    shard: Shard | None = None  # set if the folder holds only this share of the cells' runs

    @property
    def scenarios(self) -> list[ScenarioKey]:
        return list(dict.fromkeys(cell.scenario for cell in self.cells))

    def text(self) -> str:
        grids = _as_grids(self.cells)
        files = sorted({plugin["file"] for plugin in self.plugins.values() if "file" in plugin})
        document: dict[str, Any] = {"plugin": files} if files else {}
        document |= grids[0] if len(grids) == 1 else {"grid": grids}
        provenance = {"format": FORMAT, "versions": self.versions, "plugins": self.plugins}
        provenance |= {"shard": str(self.shard)} if self.shard else {}
        return _PREAMBLE + tomli_w.dumps(document | {"provenance": provenance})


def read_plan(folder: Path) -> Plan | None:
    file = folder / PLAN_FILE
    return parse_plan(file.read_bytes(), file) if file.is_file() else None


def parse_plan(data: bytes, name: object) -> Plan | None:
    """Return None for an experiment file that a person wrote."""
    try:
        document = tomllib.loads(decode(data, name))
        if "provenance" not in document:
            return None
        plan = parse_provenance(document.pop("provenance"), name)
        document.pop("plugin", None)
        cells = (cell for grid in document.get("grid", [document]) for cell in _cells_of(grid))
        plan.cells = list(itertools.islice(cells, 100 * MAX_SETTINGS))
        return plan
    except (tomllib.TOMLDecodeError, KeyError, TypeError, AttributeError) as error:
        raise NoisyIOHError(f"{name} is damaged or was edited: {error}") from None


def parse_provenance(table: Any, name: object) -> Plan:
    """Read the table `provenance` into a plan without cells."""
    try:
        check_format(table["format"], name)
        plugins = {key: {**plugin} for key, plugin in table["plugins"].items()}
        shard = Shard.parse(table["shard"]) if "shard" in table else None
        return Plan([], plugins, list(table["versions"]), shard)
    except (KeyError, TypeError, AttributeError) as error:
        raise NoisyIOHError(f"{name}: its provenance is damaged or was edited: {error}") from None


def _cells_of(grid: dict[str, Any]) -> Iterable[Cell]:
    fields = {key.replace("-", "_"): value for key, value in grid.items()}
    axes = {axis: fields.pop(axis) for axis in reversed(AXES) if axis in fields}
    if not all(isinstance(values, list) for values in axes.values()):
        raise TypeError("an axis of its grid is not a list")
    if not (isinstance(fields["runs"], int) and 1 <= fields["runs"] <= MAX_RUNS):
        raise TypeError(f"runs is not a whole number from 1 to {MAX_RUNS:,}")
    for axis, values in axes.items():
        kind = int if axis in ("n", "instance") else str
        if not all(isinstance(value, kind) for value in values):
            raise TypeError(
                f"a value of {axis} is not {'a whole number' if kind is int else 'text'}"
            )
    for point in itertools.product(*axes.values()):
        yield Cell(**fields, **dict(zip(axes, point, strict=True)))


def _as_grids(cells: list[Cell]) -> list[dict[str, Any]]:
    """Find a few grids that hold exactly these cells. A grown study may need more than one."""
    grids = [
        {
            key.replace("_", "-"): [value] if key in AXES else value
            for key, value in asdict(cell).items()
            if value is not None
        }
        for cell in cells
    ]
    for axis in AXES:
        merged: dict[object, dict[str, Any]] = {}
        for grid in grids:
            others = tuple(
                (key, None if key == axis else frozenset(value) if key in AXES else value)
                for key, value in grid.items()
            )
            if merged.setdefault(others, grid) is not grid and axis in grid:
                merged[others][axis] += grid[axis]
        grids = list(merged.values())
    return grids
