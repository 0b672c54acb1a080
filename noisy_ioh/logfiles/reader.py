"""Reading logs from folders and zips, so that no run is dropped or counted twice in silence."""

import hashlib
import os
import posixpath
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import NoisyIOHError, warn
from ..text import decode
from .datafiles import fill_runs
from .indexes import looks_like_index, parse_json_index, parse_old_index
from .model import Logs, Run, Scenario, name_series
from .plan import PLAN_FILE, parse_plan
from .sources import Source, open_source

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]


def as_paths(given: Iterable[Paths]) -> list[Path]:
    groups = ([item] if isinstance(item, str | os.PathLike) else item for item in given)
    paths = [Path(path).expanduser() for group in groups for path in group]
    if not paths:
        raise NoisyIOHError("name at least one log folder or zip")
    return paths


def read_logs(paths: list[Path], keep_text: bool = False) -> Logs:
    logs = Logs([], [], [])
    for path in paths:
        with open_source(path) as source:
            _read_source(source, logs, keep_text)
    _drop_copies(logs)
    _doubt_beaten_optima(logs)
    _number_runs(logs.scenarios)
    name_series(logs.scenarios)
    for note in logs.notes:
        warn(note)
    return logs


def _read_source(source: Source, logs: Logs, keep_text: bool) -> None:
    found: dict[str, list[Scenario]] = {}
    listed = set()
    for file in source.files:
        for scenario in _scenarios_in(source, file, keep_text):
            data_file = _data_file(source, file, scenario.data_path)
            listed.add(posixpath.splitext(data_file)[0])
            name = source.name_of(data_file)
            if surplus := fill_runs(
                scenario, decode(source.read(data_file), name), name, keep_text
            ):
                logs.notes.append(
                    f"{name} ends in {surplus} run(s) that its index does not list, left out "
                    "here: the logger was killed, is still running, or was not closed"
                )
            scenario.source = source.name_of(file)
            if scenario.runs:
                found.setdefault(file, []).append(scenario)
    notes_before = len(logs.notes)
    for file in source.files:
        if posixpath.basename(file) == PLAN_FILE:
            _check_plan(source, file, found, logs)
        elif file.endswith(".dat") and "IOHprofiler" in file and file[:-4] not in listed:
            logs.notes.append(f"no index lists {source.name_of(file)}, so its runs are left out")
        elif file.lower().endswith(".zip") and b"IOHprofiler" in _zip_listing(source, file):
            logs.notes.append(f"{source.name_of(file)} is not read; name a zip itself to read it")
    if not found:
        reasons = "".join(f"; {note}" for note in logs.notes[notes_before:])
        raise NoisyIOHError(f"{source.path} holds no finished runs in an IOH format{reasons}")
    logs.scenarios += [scenario for scenarios in found.values() for scenario in scenarios]


def _zip_listing(source: Source, file: str) -> bytes:
    """The end of a zip, where its members' names stand."""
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
        if named_as_index or b"function_id" in source.read(file):
            raise
        return
    if not (named_as_index or looks_like_index(text)):
        return
    parsed = (
        parse_json_index(text, name, keep_text)
        if suffix == ".json"
        else parse_old_index(text, name)
    )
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


def _check_plan(source: Source, file: str, found: dict[str, list[Scenario]], logs: Logs) -> None:
    data, folder = source.read(file), file.removesuffix(PLAN_FILE)
    if b"provenance" not in data or not (plan := parse_plan(data, source.name_of(file))):
        return
    logs.plans.append(data)
    held = Counter(
        (scenario.algorithm, scenario.problem, scenario.n, run.instance)
        for index, scenarios in found.items()
        if index.startswith(folder)
        for scenario in scenarios
        for run in scenario.runs
    )
    if missing := sum(max(0, cell.runs - held[cell.key]) for cell in plan.cells):
        logs.notes.append(
            f"{source.name_of(folder)} is partial: it lacks {missing:,} of its "
            f"{sum(cell.runs for cell in plan.cells):,} runs. Short runs finish first, so the "
            f"rest may be biased. `noisy-ioh run` on its {PLAN_FILE} finishes it"
        )


def _drop_copies(logs: Logs) -> None:
    """Our runs are known by seed and number; others' by a scenario's whole content."""
    owners: dict[object, tuple[Scenario, Run]] = {}
    copies: Counter[tuple[str, str]] = Counter()
    for scenario in logs.scenarios:
        setting = scenario.algorithm, scenario.problem, scenario.n, scenario.definition
        origin: object = scenario.attributes.get("seed"), scenario.attributes.get("engine")
        if not scenario.ours:
            origin = _content_digest(scenario)
        for place, run in enumerate(scenario.runs):
            number = run.attributes.get("run") if scenario.ours else place
            key = setting, origin, run.instance, number
            if key in owners:
                copies[scenario.source, owners[key][0].source] += 1
            # Under a larger budget the same run went further.
            if key not in owners or run.evaluations > owners[key][1].evaluations:
                owners[key] = scenario, run
    kept = {id(run) for _, run in owners.values()}
    for scenario in logs.scenarios:
        scenario.runs = [run for run in scenario.runs if id(run) in kept]
    logs.scenarios = [scenario for scenario in logs.scenarios if scenario.runs]
    if copies:
        copy, original = next(iter(copies))
        logs.notes.append(
            f"{copies.total():,} runs were met twice and are counted once "
            f"(such as those of {original}, again in {copy})"
        )


def _content_digest(scenario: Scenario) -> bytes:
    digest = hashlib.sha256()
    for run in scenario.runs:
        before_end = run.at < run.evaluations  # an export may have added a last row
        digest.update(run.at[before_end].tobytes() + run.raw_y[before_end].tobytes())
        digest.update(
            repr([run.evaluations, run.best_true, sorted(run.attributes.items())]).encode()
        )
    return digest.digest()


def _doubt_beaten_optima(logs: Logs) -> None:
    """A run cannot know that another one beat the optimum at which it stopped."""
    groups: dict[tuple[str, int, int], list[tuple[float, Run]]] = defaultdict(list)
    for scenario in logs.scenarios:
        for run in scenario.runs if scenario.ours else ():
            key = scenario.problem, scenario.n, run.instance
            groups[key].append((scenario.sign * run.best_true, run))
    for (problem, n, _), runs in groups.items():
        best = max(value for value, _ in runs)
        beaten = [
            run
            for value, run in runs
            if "first_hit" in run.attributes and best - value > 1e-11 * abs(best)
        ]
        for run in beaten:
            run.attributes["success"] = 0
            del run.attributes["first_hit"]
        if beaten:
            logs.notes.append(
                f"a run beat the stated optimum of {problem} at n={n}, so the {len(beaten)} "
                "runs that stopped there are no successes"
            )


def _number_runs(scenarios: list[Scenario]) -> None:
    counts: Counter[object] = Counter()
    for scenario in scenarios:
        key = scenario.algorithm, scenario.problem, scenario.n
        for run in scenario.runs:
            counts[key] += 1
            run.number = int(run.attributes.get("run", 0)) if scenario.ours else counts[key]
        if scenario.ours:  # they are logged as they finish
            scenario.runs.sort(key=lambda run: (run.instance, run.number))
    scenarios.sort(key=lambda scenario: (scenario.algorithm, scenario.problem, scenario.n))
