"""The text of IOH's JSON format, as ioh's Analyzer writes it. docs/logs.md describes it."""

import builtins
import hashlib
import json
import keyword
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.errors import NoisyIOHError
from ..core.manners import FIRST, SECOND, Manner
from ..core.result import Record
from ..problems.caveats import RANDOM

FORMAT = 1
FORMAT_KEY = "noisy_ioh_format"
_VALUES_KEY = "noisy_ioh_values"  # marks rows that hold fitness; without it they hold raw_y
MANNER_KEY = "noisy_ioh_manner"
PROBLEM_KEY = "problem_source"  # marks a problem that a spec names
IOH_VERSION = "0.4.2"
COLUMNS = ("evaluations", "raw_y")
RUN_ATTRIBUTES = (
    *("run", "success", "iterations", "first_hit", "best_noisy", "final_true", "final_stored"),
    *("time_equal", "time_greater", "time_less", "max_prefix_zeros"),
)
_TEXT_MARK = "text: "
_SPEC_KEYS = ("optimizer", "mutation", "noise", "reevaluation")
_IOHINSPECTOR_NAMES = ("os", "json", "warnings", "dataclass", "field", "np", "pl", "re", "value")
_KNOWN_TO_EVAL = {*dir(builtins), *keyword.kwlist, *_IOHINSPECTOR_NAMES}
_LONGEST_TABLE = 1001
INDEX_END = "\n]}]}\n"
# IOHanalyzer's upload takes any path with one of these in it for a data file or an archive.
UPLOAD_TRAPS = re.compile(r"info|csv|txt|json|\.tar|\.t?gz|\.bz|\.xz|\.zip|__MACOSX")

ScenarioKey = tuple[str, str, int]  # algorithm, problem and n
Index = dict[str, Any]  # the JSON of an index file, without its runs


class RunText(NamedTuple):
    entry: str  # its line in the index
    block: str  # its rows, under their header


def check_format(found: object, name: object) -> None:
    if str(found) != str(FORMAT):
        raise NoisyIOHError(
            f"{name} has format {found}, and this release knows format {FORMAT}; upgrade noisy_ioh"
        )


def manner_attributes(manner: Manner) -> dict[str, str]:
    """An index of an older manner stays as its release wrote it."""
    marks = {} if manner.logs_raw_values else {_VALUES_KEY: "fitness"}
    return marks | ({MANNER_KEY: str(manner.number)} if manner.number > SECOND.number else {})


def logged_manner(attributes: Mapping[str, str]) -> str:
    """The first two releases logged no manner, but only the second marked its values."""
    return attributes.get(MANNER_KEY, str((SECOND if holds_fitness(attributes) else FIRST).number))


def holds_fitness(attributes: Mapping[str, str]) -> bool:
    return _VALUES_KEY in attributes


def as_text(text: str | None) -> str | None:
    """Mark an attribute as text, since iohinspector evaluates those that are valid Python."""
    return f"{_TEXT_MARK}{text}" if text else None


def logged_text(attributes: Mapping[str, str], key: str) -> str | None:
    return attributes[key].removeprefix(_TEXT_MARK) if key in attributes else None


def attribute_pairs(attributes: Mapping[str, str]) -> list[dict[str, str]]:
    """An index holds its attributes in this form. `attributes_of` reads them back."""
    specs = _SPEC_KEYS if FORMAT_KEY in attributes or holds_fitness(attributes) else ()  # ours
    return [
        {key: _TEXT_MARK + text if key in specs and _may_evaluate(text) else text}
        for key, text in attributes.items()
    ]


def _may_evaluate(spec: str) -> bool:
    """iohinspector's eval leaves a spec alone if it fails at the first word."""
    word = re.split(r"[-(]", spec)[0]
    return not word.isidentifier() or word in _KNOWN_TO_EVAL


def attributes_of(index: Index) -> dict[str, str]:
    return {
        key: str(value).removeprefix(_TEXT_MARK if key in _SPEC_KEYS else "")
        for pair in index.get("experiment_attributes") or []
        for key, value in pair.items()
    }


def table_attribute(kind: str, numbers: list[float]) -> dict[str, str]:
    """Log the numbers of a Unitation or FlipCounts. The leading word stops iohinspector's eval."""
    text = " ".join(["values:", *map(_number, numbers)])
    return {f"{kind}_table": text} if len(numbers) <= _LONGEST_TABLE else {}


def logged_table(attributes: Mapping[str, str], kind: str) -> list[float] | None:
    text = attributes.get(f"{kind}_table")
    return None if text is None else list(map(float, text.split()[1:]))


def safe_name(text: str) -> str:
    """Make a short file name that no file system and no upload misreads."""
    name = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:70]
    while trap := UPLOAD_TRAPS.search(name):
        name = f"{name[: trap.start() + 1]}-{name[trap.start() + 1 :]}"
    return name or "unnamed"


def short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def index_path(algorithm: str, problem: str, n: int) -> str:
    """Return the index's place within a log folder. We keep one scenario to an index."""
    folder = f"{safe_name(algorithm)}_{short_digest(json.dumps([algorithm, problem]))}"
    return f"{folder}/IOHprofiler_{safe_name(problem)}_DIM{n}.json"


def data_path(problem: str, n: int) -> str:
    """Return the data file's place, as seen from its index."""
    return f"data_{safe_name(problem)}/IOHprofiler_DIM{n}.dat"


def empty_index(
    scenario: ScenarioKey,
    problem_id: int,
    maximize: bool,
    attributes: Mapping[str, str],
    run_attributes: Sequence[str] = RUN_ATTRIBUTES,
    columns: Sequence[str] = COLUMNS,
) -> Index:
    algorithm, problem, n = scenario
    return {
        "version": IOH_VERSION,
        "suite": "unknown_suite",
        "function_id": problem_id,
        "function_name": problem,
        "maximization": maximize,
        "algorithm": {"name": algorithm, "info": "noisy_ioh"},
        "experiment_attributes": attribute_pairs(attributes),
        "run_attributes": list(run_attributes),
        "attributes": list(columns),
        "scenarios": [{"dimension": n, "path": data_path(problem, n), "runs": []}],
    }


def index_text(index: Index, entries: Iterable[str]) -> str:
    """Write all but the runs on the first line, and then one line for each run."""
    return json.dumps(index).removesuffix("]}]}") + "\n" + ",\n".join(entries) + INDEX_END


def entry_text(
    instance: int,
    evaluations: int,
    best_at: int,
    best_y: float,
    best_x: str,
    more: Mapping[str, Any],
    checkpoints: Mapping[int, float],
    tracked: Mapping[str, Sequence[float]] = {},
) -> str:
    """Write a run's line in the index. `best_x` is JSON text, and None is left out of `more`."""
    best = f'{{"evals": {best_at}, "y": {_number(best_y)}, "x": {best_x}}}'
    attributes = "".join(
        f", {json.dumps(key)}: {_number(value)}" for key, value in more.items() if value is not None
    )
    if checkpoints:
        moments, values = (",".join(map(_number, it)) for it in (checkpoints, checkpoints.values()))
        lists = (f"{json.dumps(k)}: [{','.join(map(_number, v))}]" for k, v in tracked.items())
        further = f', "tracked": {{{", ".join(lists)}}}' if tracked else ""
        attributes += f', "held": {{"evals": [{moments}], "y": [{values}]{further}}}'
    return f'{{"instance": {instance}, "evals": {evaluations}, "best": {best}{attributes}}}'


def _number(value: float) -> str:
    if math.isinf(value):
        return "1e999" if value > 0 else "-1e999"  # JSON has no word for infinity
    if math.isnan(value):
        return "null"
    return str(int(value)) if value == int(value) and abs(value) < 1e19 else repr(float(value))


def value_text(value: float) -> str:
    """Write ten decimals as ioh does, or more where ten would lose digits."""
    text = f"{value:.10f}"
    return text if float(text) == value else repr(value)


def block_text(columns: Sequence[str], rows: Iterable[str]) -> str:
    return "\n".join([" ".join(columns), *rows, ""])


@dataclass(frozen=True)
class MarkedRecord(Record):
    """A run on a random or dynamic problem has this record. Its caveats become run attributes."""

    caveats: tuple[str, ...] = ()


def record_texts(record: Record, instance: int, run: int, optimum: float | None = None) -> RunText:
    """Write a run's line in the index and its block in the data file.

    `optimum` is for a user's own problem, where it may differ between the instances of an index.
    """
    result = record.result
    rows = [
        f"{at} {value_text(value)}"
        for at, value in zip(record.improved_at, record.improved_to, strict=True)
    ]
    if record.improved_at[-1] != result.evaluations:
        rows.append(f"{result.evaluations} {value_text(record.last_true)}")
    names, at_checkpoints = tuple[str, ...](), {}
    if tracked := record.tracked:
        names, numbers = tracked.names, tracked.rows[: len(rows)]
        rows = [
            " ".join([row, *map(value_text, it)]) for row, it in zip(rows, numbers, strict=True)
        ]
        at_checkpoints = dict(zip(names, zip(*tracked.at_checkpoints, strict=True), strict=False))
    best_x = "[" + ",".join((result.best_x + ord("0")).tobytes().decode()) + "]"
    attributes = {"run": run} | {name: getattr(result, name) for name in RUN_ATTRIBUTES[1:]}
    caveats = record.caveats if isinstance(record, MarkedRecord) else ()
    attributes |= {"optimum": None if RANDOM in caveats else optimum, "best_raw": record.best_raw}
    attributes |= dict.fromkeys(caveats, 1)
    best = record.improved_at[-1], result.best_true, best_x
    entry = entry_text(
        instance, result.evaluations, *best, attributes, record.checkpoints, at_checkpoints
    )
    return RunText(entry, block_text((*COLUMNS, *names), rows))
