"""An experiment as the user gave it: a TOML file, with flags or arguments on top."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.blame import blamed
from ...core.errors import NoisyIOHError, unknown
from ...core.limits import MAX_EXPERIMENT_FILE_BYTES, MAX_JOBS
from ...core.validation import decode
from ...logfiles.plan import AXES, PLAN_FILE, Plan, Shard, parse_provenance
from ...specs.expressions import check_underscores
from ...specs.numbers import integer, not_one_value
from ...specs.syntax import normal_key

CONDITIONS = (
    "seed",
    "stop",
    "max_iterations",
    "max_evaluations",
    "engine",
    "checkpoints",
    "target",
)
GRID_KEYS = (*AXES, "runs", *CONDITIONS)
_TABLE_KEYS = (*GRID_KEYS, "name")  # those of a [[grid]]
_OTHER_KEYS = ("jobs", "scheduler", "plugin", "out", "extend", "shard")
_TEXT_OR_COMMENT = re.compile(r'"{3}.*?"{3}|"(?:\\.|[^"\\])*"|' r"'{3}.*?'{3}|'.*?'|#[^\n]*", re.S)
Grid = dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    grids: list[Grid]
    plugins: list[object]
    out: Path
    jobs: int | None
    scheduler: Any
    recorded: Plan | None  # set if the file is a log folder's own
    extend: bool
    shard: Shard | None
    file: Path | None
    plots: list[dict[str, Any]]  # as the file has them; the report reads their keys
    is_overridden: bool  # whether flags or arguments change the file's settings


def load_experiment(file: str | os.PathLike[str] | None, given: Mapping[str, Any]) -> Experiment:
    given = {key: value for key, value in given.items() if value is not None}
    options: dict[str, Any] = {}
    recorded, name, own_folder = None, "run", None
    if file is not None:
        path = Path(file)
        options, recorded = _read_file(path)
        name, own_folder = path.stem, path.parent if recorded and path.name == PLAN_FILE else None
    grids = [
        {key: value for key, value in (options | table | given).items() if key in _TABLE_KEYS}
        for table in options.get("grid", [{}])
    ]
    options |= given
    jobs, shard = single(options, "jobs"), _shard(options.get("shard"))
    if not isinstance(extend := single(options, "extend", False), bool):
        raise NoisyIOHError(f"extend must be true or false, but is {extend!r}")
    default_out = own_folder or Path("logs", f"{name}-shards" if shard else name)
    return Experiment(
        grids,
        as_list(options.get("plugin", [])),
        Path(single(options, "out") or default_out).expanduser(),
        None if jobs is None else integer("jobs", jobs, 1, MAX_JOBS),
        single(options, "scheduler"),
        recorded,
        extend,
        shard,
        None if file is None else Path(file),
        options.get("plot", []),
        not given.keys().isdisjoint((*AXES, "stop", "target", "checkpoints")),
    )


def _shard(given: Any) -> Shard | None:
    """Read a shard from "I/N" or (I, N)."""
    return None if given is None else Shard.parse("/".join(map(str, as_list(given))))


def _read_file(path: Path) -> tuple[dict[str, Any], Plan | None]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_EXPERIMENT_FILE_BYTES + 1)
    except OSError as error:
        raise NoisyIOHError(f"cannot read the experiment {path}: {error.strerror}") from None
    if len(data) > MAX_EXPERIMENT_FILE_BYTES:
        raise NoisyIOHError(f"{path} is larger than {MAX_EXPERIMENT_FILE_BYTES:,} bytes")
    text = decode(data, path)
    document = _parse_toml(text, path)
    with blamed(str(path)):  # TOML itself reads 1_2 as 12
        for number in re.findall(r"(?<![\w.])\d+(?:_\d+)+", _TEXT_OR_COMMENT.sub("", text)):
            check_underscores(number)
    if not document:
        raise NoisyIOHError(f"{path} sets nothing")
    recorded = None
    if "provenance" in document:
        recorded = parse_provenance(document.pop("provenance"), path)
    options = _normal_keys(document, (*_TABLE_KEYS, *_OTHER_KEYS, "grid", "plot"), str(path))
    for key, known in (("grid", _TABLE_KEYS), ("plot", None)):
        tables = as_list(options.get(key, {}))
        if not tables or not all(isinstance(table, dict) for table in tables):
            raise NoisyIOHError(f"{path}: {key} must be tables, each under a line [[{key}]]")
        if key in options:
            options[key] = [
                _normal_keys(table, known, f"{path}, {key} {number}")
                for number, table in enumerate(tables, 1)
            ]
    for key in options.keys() & {"plugin", "out"}:
        names = as_list(options[key])
        if not all(isinstance(name, str) for name in names):
            raise NoisyIOHError(f"{path}: {key} must be a path in quotes")
        options[key] = [path.parent / Path(name.strip()).expanduser() for name in names]
    return options, recorded


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise NoisyIOHError(f"{path} is nested too deeply") from None
    except ValueError as error:
        if "\u00a0" in text:  # no-break spaces come along with text copied from a web page
            return _parse_toml(text.replace("\u00a0", " "), path)
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.strip().split("\n")[-1]
        cause = str(error)
        advice = (
            'Put text in straight quotes and lists in brackets, as in noise = "bitwise(q=1/n)" '
            "and n = [8, 16]"
        )
        if re.match("Cannot (overwrite|declare|mutate|redefine)|Duplicate", cause):
            cause = (
                f"a key is given twice, again {f'at line {place[1]}' if place else 'at the end'}"
            )
            advice = (
                "Give it once, with several values in a list such as n = [8, 16], or start each "
                "part of the study with a line [[grid]]"
            )
        raise NoisyIOHError(
            f"{path} is not valid TOML: {cause}: {line.strip()[:100]!r}. {advice}"
        ) from None


def _normal_keys(
    table: dict[str, Any], known: tuple[str, ...] | None, place: str
) -> dict[str, Any]:
    """Check a table and give its keys one spelling. Without `known`, any key and value pass."""
    options = {}
    for written, value in table.items():
        key = normal_key(written).replace(" ", "_")
        if known and key not in known:
            flags = [name.replace("_", "-") for name in known]
            raise NoisyIOHError(f"{place}: {unknown('key', written, flags)}")
        if key in options:
            raise NoisyIOHError(f"{place}: the key {written!r} is given twice")
        is_table = any(isinstance(item, dict) for item in as_list(value))
        if known and is_table and key not in ("grid", "plot"):
            raise NoisyIOHError(
                f"{place}: {written} is a TOML table, but must be a value or a list of values. "
                'A spec is text in quotes, as in noise = "bitwise(q=1/n)"'
            )
        if known and key == "name":
            value = value.strip() if isinstance(value, str) else ""
            if not value or len(value.splitlines()) > 1:
                raise NoisyIOHError(f"{place}: name must be one line of text in quotes")
        options[key] = value
    return options


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def single(options: Mapping[str, Any], key: str, default: Any = None) -> Any:
    """Return the one value of an option, and refuse a list of several."""
    values = as_list(options.get(key, default))
    if len(values) != 1 and key not in ("checkpoints", *_OTHER_KEYS, "runs"):
        raise NoisyIOHError(
            f"{key.replace('_', '-')} takes one value, not {len(values)}; a folder holds each "
            "setting under one seed, budget, stop rule and engine"
        )
    if len(values) != 1:
        raise not_one_value(key, str(len(values)))
    return values[0]
