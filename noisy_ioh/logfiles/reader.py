"""Reading logs from folders and zips, so that no run is dropped or counted twice in silence."""

import hashlib
import os
import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import NoisyIOHError
from ..core.validation import decode
from .completeness import Planned, check_complete
from .copies import drop_copies
from .datafiles import UnknownDirectionError, fill_runs
from .foreign_copies import Found
from .indexes import looks_like_index, parse_index
from .model import Logs, Scenario, name_series
from .plan import PLAN_FILE, parse_plan
from .ranking import merge_near_values, settle_directions
from .sources import Source, open_source
from .staging import half_done_note, is_half_done
from .successes import heed_caveats, void_beaten_optima

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]


def as_paths(given: Iterable[Paths]) -> list[Path]:
    groups = ([item] if isinstance(item, str | os.PathLike) else item for item in given)
    paths = [Path(path).expanduser() for group in groups for path in group]
    if not paths:
        raise NoisyIOHError("name at least one log folder or zip")
    return paths


def read_logs(paths: list[Path], keep_text: bool = False, skip_unreadable: bool = False) -> Logs:
    """Read folders and zips, and warn of each note. `keep_text` keeps what an export needs."""
    logs = read_quietly(paths, keep_text, skip_unreadable)
    logs.notes.warn()
    return logs


def read_quietly(paths: list[Path], keep_text: bool, skip_unreadable: bool) -> Logs:
    """Read as `read_logs` does, but leave the notes to the caller."""
    logs = Logs()
    found: list[Found] = []
    folders: list[Planned] = []
    for path in paths:
        with open_source(path) as source:
            scenarios, planned = _read_source(source, logs, keep_text, skip_unreadable)
        # A shard may have no run yet, and then only makes its study partial.
        if not scenarios and not any(folder.plan.shard for folder in planned):
            check_complete(planned, logs)
            raise _no_runs(path, logs)
        found, folders = found + scenarios, folders + planned
    logs.scenarios = [it.scenario for it in found]
    check_complete(folders, logs)
    if not found:
        raise _no_runs(paths[0], logs)
    settle_directions(logs.scenarios, logs.notes)
    merge_near_values(logs.scenarios, logs.notes)
    drop_copies(logs, found)
    heed_caveats(logs)
    void_beaten_optima(logs)
    _join_shares(logs)
    _number_runs(logs.scenarios)
    name_series(logs.scenarios)
    _note_pooled(logs)
    return logs


@contextmanager
def _one_file(logs: Logs, skip_unreadable: bool) -> Iterator[None]:
    try:
        yield
    except NoisyIOHError as error:
        if not skip_unreadable:
            raise NoisyIOHError(
                f"{error}. To go on without such files, give --skip-unreadable "
                "(skip_unreadable=True in Python)"
            ) from None
        logs.skipped.append(str(error))
        logs.notes.add("skipped", f"skipped a file: {error}")


def _read_source(
    source: Source, logs: Logs, keep_text: bool, skip_unreadable: bool
) -> tuple[list[Found], list[Planned]]:
    found: list[Found] = []
    planned: list[Planned] = []
    listed = set()
    for file in source.files:
        scenarios = []
        with _one_file(logs, skip_unreadable):
            scenarios = list(_scenarios_in(source, file, keep_text))
        waiting = [(scenario, False) for scenario in scenarios]
        while waiting:
            scenario, is_last_try = waiting.pop(0)
            if is_last_try:  # the other sizes of its problem may tell the direction
                told = {it.maximize for it in scenarios if it.problem == scenario.problem} - {None}
                scenario.maximize = told.pop() if len(told) == 1 else None
            with _one_file(logs, skip_unreadable):
                data_file = _data_file(source, file, scenario.data_path)
                listed.add(posixpath.splitext(data_file)[0])
                try:
                    _read_rows(scenario, source, data_file, logs, keep_text)
                except UnknownDirectionError:
                    if is_last_try:
                        raise
                    waiting.append((scenario, True))
                    continue
                scenario.source = source.name_of(file)
                if scenario.runs:
                    texts = () if scenario.ours else map(source.read, (file, data_file))
                    digest = hashlib.sha256(b"".join(texts)).digest()
                    found.append(Found(scenario, source, file, data_file, digest))
    for file in source.files:
        name = source.name_of(file)
        if posixpath.basename(file) == PLAN_FILE:
            with _one_file(logs, skip_unreadable):
                planned += _planned(source, file, found, logs)
        elif file.endswith(".dat") and "IOHprofiler" in file and file[:-4] not in listed:
            logs.notes.add("no index", f"no index lists {name}, so its runs are left out")
        elif file.lower().endswith(".zip") and b"IOHprofiler" in _zip_listing(source, file):
            logs.notes.add("inner zip", f"{name} is not read; name a zip itself to read it")
    return found, planned


def _read_rows(scenario: Scenario, source: Source, file: str, logs: Logs, keep_text: bool) -> None:
    name = source.name_of(file)
    text = decode(source.read(file), name)
    if surplus := fill_runs(scenario, text, name, keep_text, logs.notes):
        logs.notes.add(
            "surplus",
            f"{name} ends in {surplus} run(s) that its index does not list, left out here: the "
            "logger was killed, is still running, or was not closed",
        )


def _zip_listing(source: Source, file: str) -> bytes:
    """Read the end of a zip, where its members' names stand."""
    if not source.path.is_dir():
        return source.read(file)
    with (source.path / file).open("rb") as stream:
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - 2**20))
        return stream.read()


def _scenarios_in(source: Source, file: str, keep_text: bool) -> Iterator[Scenario]:
    suffix, name = posixpath.splitext(file)[1].lower(), source.name_of(file)
    if suffix not in (".json", ".info"):
        return
    named_as_index = posixpath.basename(file).startswith("IOHprofiler")
    try:
        text = decode(source.read(file), name)
    except NoisyIOHError:
        if named_as_index or re.search(rb"function_id|funcId", source.read(file)):
            raise
        return
    if not (named_as_index or looks_like_index(text)):
        return
    parsed = parse_index(text, name, suffix == ".json", keep_text)
    by_data_file: dict[str, Scenario] = {}
    for scenario in parsed:  # an old index may come back to a data file several times
        if (first := by_data_file.setdefault(scenario.data_path, scenario)) is not scenario:
            first.runs += scenario.runs
    yield from by_data_file.values()


def _data_file(source: Source, index: str, path: str) -> str:
    file = posixpath.normpath(posixpath.join(posixpath.dirname(index), path.replace("\\", "/")))
    stem = posixpath.splitext(file)[0]
    for candidate in (file, f"{stem}.tdat", f"{stem}.cdat"):
        if candidate in source.files:
            return candidate
    raise NoisyIOHError(
        f"the data file {path}, which {source.name_of(index)} lists, is missing from {source.path}"
    )


def _planned(source: Source, file: str, found: list[Found], logs: Logs) -> Iterator[Planned]:
    data, folder = source.read(file), file.removesuffix(PLAN_FILE)
    if b"provenance" in data and (plan := parse_plan(data, source.name_of(file))):
        name = source.name_of(folder).rstrip("/")
        if not source.is_zip and is_half_done(source.path / folder):
            logs.notes.add("extension", half_done_note(name))
        within = [it.scenario for it in found if it.index_file.startswith(folder)]
        yield Planned(name, plan, data, within)


def _no_runs(path: Path, logs: Logs) -> NoisyIOHError:
    reasons = "".join(f"; {note}" for note in logs.notes.lines())
    return NoisyIOHError(f"{path} holds no finished runs in an IOH format{reasons}")


def _join_shares(logs: Logs) -> None:
    """Join a setting's scenarios, so that shards give the same tables as their merged folder."""
    joined: dict[object, Scenario] = {}
    for it in logs.scenarios:
        kind = it.id, it.variant, it.maximize, it.ranked, it.columns
        key = (kind, tuple(it.attributes.items())) if it.ours else id(it)
        if (first := joined.setdefault(key, it)) is not it:
            first.runs += it.runs
    logs.scenarios = list(joined.values())


def _note_pooled(logs: Logs) -> None:
    """A foreign series is known by its name, though its attributes may tell settings apart."""
    first: dict[object, Scenario] = {}
    for it in (it for it in logs.scenarios if not it.ours):
        other = first.setdefault((it.key, it.problem, it.n), it)
        if names := sorted(dict(it.attributes.items() ^ other.attributes.items())):
            logs.notes.add(
                "pooled",
                f"the logs named {it.algorithm} differ in {', '.join(names)}, but reports and "
                "exports pool them; if they are different settings, give each its own name",
            )


def _number_runs(scenarios: list[Scenario]) -> None:
    counts: Counter[object] = Counter()
    for scenario in scenarios:
        for run in scenario.runs:
            counts[scenario.id] += 1
            run.number = int(run.attributes.get("run", 0)) if scenario.ours else counts[scenario.id]
        if scenario.ours:  # they are logged as they finish
            scenario.runs.sort(key=lambda run: (run.instance, run.number))
    scenarios.sort(key=lambda scenario: scenario.id)
