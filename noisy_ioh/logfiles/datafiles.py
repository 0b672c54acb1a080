"""Parsing a data file, and holding it against what its index says."""

import itertools
import math
import re
from collections.abc import Iterable

import numpy as np

from ..core.arrays import Floats
from ..core.errors import NoisyIOHError
from ..core.notes import Notes
from .model import Run, Scenario

_HEADER = re.compile(r'^[ \t]*(["%A-Za-z].*)', re.MULTILINE)
_NOT_WATCHED = re.compile(r"raw_y|x\d+|(current|best-so-far|best) a?f\(x\)(\+b)?")
_VALUE_NAMES = ("raw_y", "best-so-far f(x)", "current f(x)")
# Under other names, the old format's first five columns are known by place, as in IOHanalyzer.
_OLD_BEST, _OLD_BEST_RESCALED = 2, 4
# Some programs end a run with a line that only repeats the last row's count of evaluations.
_REPEATED_COUNT = re.compile(r"^((\d+)[ \t].*)\n\2\s*\Z", re.MULTILINE)
_WRITES_LAST_ROW_SINCE = (0, 3, 23)


class UnknownDirectionError(NoisyIOHError):
    """The index states no direction, and no run of this size improves."""


def fill_runs(scenario: Scenario, text: str, name: str, keep_text: bool, notes: Notes) -> int:
    """Give each run its rows. Returns how many more runs the file holds than the index lists."""
    before, *parts = _HEADER.split(text)
    headers, blocks = parts[::2], parts[1::2]
    if not scenario.version:
        blocks = [_REPEATED_COUNT.sub(r"\1\n", block) for block in blocks]
    if before.strip():
        raise NoisyIOHError(f"the data file {name} does not start with a header line")
    if len(blocks) < len(scenario.runs):
        raise NoisyIOHError(
            f"the data file {name} is cut: it holds {len(blocks)} of {len(scenario.runs)} runs"
        )
    if not scenario.runs:
        return len(blocks)
    columns = [quoted or bare for quoted, bare in re.findall(r'"(.*?)"|(\S+)', headers[0])]
    value_column = _value_column(columns, name)
    first = 1 if columns[value_column] in _VALUE_NAMES else _OLD_BEST_RESCALED + 1
    watched = {
        column: place
        for place, column in enumerate(columns)
        if place >= first and not _NOT_WATCHED.fullmatch(column)
    }
    verbatim = keep_text and columns[:2] == ["evaluations", "raw_y"]
    if verbatim:
        scenario.columns = tuple(columns)
    for number, (run, block) in enumerate(zip(scenario.runs, blocks, strict=False), 1):
        try:
            _parse_rows(run, block, value_column, len(columns))
            run.tracked = _watched_values(block, watched)
        except (ValueError, IndexError, OverflowError):
            raise _damaged(name, number, "has a row that is incomplete or not numbers") from None
        if verbatim:
            run.rows = "\n".join(" ".join(row) for row in map(str.split, block.split("\n")) if row)
    is_best_so_far = "best" in columns[value_column].lower()
    if scenario.maximize is None:
        scenario.maximize = _direction(scenario, is_best_so_far, name)
    for number, (run, block) in enumerate(zip(scenario.runs, blocks, strict=False), 1):
        if fault := _reconcile(run, scenario):
            raise _damaged(name, number, fault)
        if not scenario.version and (fault := _old_best(run, is_best_so_far, block)):
            # Some programs state one fixed value. Rows that end where the index says are not cut.
            if not (is_best_so_far and run.at[-1] == run.evaluations and block.endswith("\n")):
                raise _damaged(name, number, fault)
            notes.add("old index", f"run {number} of {name} {fault}. Its rows are used")
        run.evaluations = max(run.evaluations, int(run.at[-1]))
    return len(blocks) - len(scenario.runs)


def _damaged(name: str, number: int, fault: str) -> NoisyIOHError:
    return NoisyIOHError(
        f"the data file {name} is cut, damaged or of other runs: its run {number} {fault}"
    )


def _value_column(columns: list[str], name: str) -> int:
    if columns[0] == "evaluations" or columns[0].startswith("function"):
        for known in _VALUE_NAMES:
            if known in columns:
                return columns.index(known)
        if columns[0] != "evaluations" and len(columns) > 1:
            return min(_OLD_BEST, len(columns) - 1)
    kind = "COCO's format, which is not supported" if columns[0][0] == "%" else "unknown columns"
    raise NoisyIOHError(f"the data file {name} has {kind}: {' '.join(columns[:6])}")


def _parse_rows(run: Run, block: str, value_column: int, width: int) -> None:
    lines = block.strip().split("\n")
    if not block.endswith("\n") and len(lines[-1].split()) < width:
        raise ValueError
    rows = [row for line in lines if (row := line.split(None, value_column + 1))]
    try:
        at = [int(row[0]) for row in rows]
    except ValueError:
        at = [int(float(row[0])) for row in rows]
    run.at = np.array(at, dtype=np.int64)
    run.raw_y = np.array([float(row[value_column]) for row in rows])


def _watched_values(block: str, places: dict[str, int]) -> dict[str, Floats]:
    """What is missing or no number, such as ioh's None, is NaN."""
    if not places:
        return {}
    last = max(places.values())
    rows = [row for line in block.split("\n") if (row := line.split(None, last + 1))]
    if not block[-1:].isspace():  # the file may be cut within its last value
        rows[-1] = rows[-1][:-1]
    return {name: np.array([_number(row, place) for row in rows]) for name, place in places.items()}


def _number(row: list[str], place: int) -> float:
    try:
        return float(row[place])
    except (ValueError, IndexError):
        return math.nan


def _direction(scenario: Scenario, is_best_so_far: bool, name: str) -> bool:
    moves = {run.raw_y[-1] > run.raw_y[0] for run in scenario.runs if run.raw_y[-1] != run.raw_y[0]}
    if len(moves) != 1 or not is_best_so_far:
        raise (NoisyIOHError if moves else UnknownDirectionError)(
            f"neither {name} nor its index tells whether it maximises; "
            "add maximization = 'T' or 'F' to the index's first line"
        )
    return bool(moves.pop())


def _reconcile(run: Run, scenario: Scenario) -> str | None:
    """Say what is wrong with the run's rows. Under a JSON index, also settle its best row."""
    if not len(run.at) or (math.isnan(run.raw_y[0]) and np.isnan(run.raw_y).all()):
        return "has no values"
    if (at := run.at.tolist()) != sorted(at):
        return "has evaluations out of order"
    if not scenario.version:
        return None
    last, fault = int(run.at[-1]), _find_best_row(run, scenario)
    ends_early = last < run.evaluations and scenario.version >= _WRITES_LAST_ROW_SINCE
    if not fault and (last > run.evaluations or ends_early):
        return f"ends at evaluation {last}, but the index says {run.evaluations}"
    return fault


def _find_best_row(run: Run, scenario: Scenario) -> str | None:
    def holds_best(row: int) -> bool:  # rows have ten decimals
        return math.isclose(run.raw_y[row], run.best_true, rel_tol=1e-12, abs_tol=1e-10)

    rows: Iterable[int] = (run.at == run.best_at).nonzero()[0].tolist()
    if run.best_at is None or scenario.ours:  # the exports of 0.1.0 could name another row
        rows = itertools.chain(rows, range(len(run.at)))
    run.best_row = next(filter(holds_best, rows), None)
    if run.best_row is not None:
        return None
    when = "" if run.best_at is None else f" at evaluation {run.best_at}"
    return f"contradicts its index: no row holds the best value {run.best_true:g}{when}"


def _old_best(run: Run, is_best_so_far: bool, block: str) -> str | None:
    """An old index holds the best value to six digits, raw or as the instance rescales it."""
    stated, candidates = run.best_true, run.raw_y
    if is_best_so_far:
        run.best_row = int(np.argmax(run.raw_y == run.raw_y[-1]))
        run.best_true, candidates = float(run.raw_y[-1]), run.raw_y[-1:]
    last_row = block.strip().rpartition("\n")[2].split()
    candidates = np.append(candidates, _number(last_row, _OLD_BEST_RESCALED))
    if np.isclose(candidates, stated, rtol=1e-5, atol=1e-10).any():
        return None
    return f"contradicts its index: it ends at {run.raw_y[-1]:g}, but the index says {stated:g}"
