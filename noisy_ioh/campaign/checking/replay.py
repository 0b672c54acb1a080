"""Holding users' code to the runs that it is said to have made.

No digest sees all that code depends on. But a run follows from its seed, so code that still makes
the logged runs is the same code, as far as those runs go.
"""

import itertools
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

from ...core.blame import blamed
from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...core.processes import process_pool
from ...core.result import Record
from ...logfiles.format import record_texts
from ...logfiles.stored import Files
from ...problems.caveats import RANDOM
from ..planning.setting import Parcel, Setting
from ..saving.provenance import SET_ADVICE, conflict

SECONDS = 4.0  # for all replays of one command
_LEAST_SECONDS_PER_SETTING = 0.02
_SORTED_AT_A_TIME = 1000
_NEW_PROCESSES = 8  # they all order a set of two strings alike with a chance of 1/128
_NOT_REPEATABLE = (
    "replays differ from each other. So its code keeps state, draws randomness that is not from "
    "rng, or follows the order of a set, which sorted(...) would mend"
)
SHARED_ARGUMENTS = (
    "the release that began this setting let each run start from the arguments as the last run "
    "left them. Such runs are wrong, and should be made again in a new folder"
)


class LoggedRun(NamedTuple):
    """A logged run is its entry in the index, and its rows in the data file."""

    entry: dict[str, Any]
    rows: str

    @property
    def number(self) -> int:
        return int(self.entry["run"])


def logged_runs(folder: Path, setting: Setting) -> Iterator[LoggedRun]:
    for entry, text in Files(folder, setting.cell.scenario).runs():
        if entry["instance"] == setting.cell.instance:
            yield LoggedRun(entry, text.block.partition("\n")[2])


def difference(logged: LoggedRun, record: Record) -> str | None:
    """Say how a replay departs from the log. One that timed out is compared as far as it got."""
    end = record.result.evaluations
    cells = [row.split()[:2] for row in logged.rows.splitlines() if row.strip()]
    rows = [(int(at), float(y)) for at, y in cells if int(at) <= min(end, _best_at(logged))]
    replayed = zip(record.improved_at, record.improved_to, strict=True)
    for old, new in itertools.zip_longest(rows, replayed):
        if not (old and new and old[0] == new[0] and _is_same(old[1], new[1])):
            return f"it improves {_improvement(old)} in the log, but {_improvement(new)} now"
    if record.timed_out:
        return None if end <= logged.entry["evals"] else "it now goes on for longer"
    entry = json.loads(record_texts(record, logged.entry["instance"], logged.number)[0])
    for key, value in logged.entry.items():
        if key != "optimum" and not _is_same(value, entry.get(key)):
            return f"its {key} is {value} in the log, but {entry.get(key)} now"
    return None


def _best_at(logged: LoggedRun) -> int:
    return int(logged.entry["best"]["evals"])


def _improvement(row: tuple[int, float] | None) -> str:
    return f"to {row[1]:.13g} at evaluation {row[0]}" if row else "no further"


def _is_same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        if a.keys() == {"evals", "y", "x"}:  # the best point; its value is among the rows
            return bool(a["x"] == b["x"])
        return a.keys() == b.keys() and all(_is_same(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_is_same, a, b))
    if a == b or a is None or b is None:
        return bool(a == b)
    return bool((a % 1 or b % 1) and abs(a - b) <= 1e-11 * max(1, abs(a)))


def check_replays(folder: Path, settings: list[tuple[Setting, int]], notes: Notes) -> None:
    """Replay the runs of these settings, given with their counts, and refuse any difference."""
    left, replayed, total = SECONDS, 0, 0
    unrepeatable: list[dict[str, str]] = []  # to find such code can cost seconds
    for place, (setting, count) in enumerate(settings):
        done, doubt = 0, None
        seconds = max(left / (len(settings) - place), _LEAST_SECONDS_PER_SETTING)
        if setting.sources in unrepeatable:
            doubt = _NOT_REPEATABLE
        elif left > 0:
            done, spent, doubt = _replay(folder, setting, seconds)
            left -= spent
            unrepeatable += [setting.sources] if doubt == _NOT_REPEATABLE else []
        if doubt:
            notes.add(
                "unrepeatable",
                f"cannot check the {count:,} logged runs of {setting.description}: {doubt}. "
                "If that code has changed, use another folder",
            )
        else:
            replayed, total = replayed + done, total + count
    if replayed < total:
        notes.add(
            "replayed in part",
            f"{total:,} logged runs depend on code that is not built in. In the {SECONDS:g} s "
            f"allowed, {replayed:,} were replayed to their end, and no difference showed; the "
            "others are unchecked. If that code has changed, use another folder",
        )


def _replay(folder: Path, setting: Setting, seconds: float) -> tuple[int, float, str | None]:
    """Return the runs replayed whole, the seconds spent, and why none can be checked, if so."""
    done = 0
    with blamed(f"replaying the logged runs of {setting.description}"):
        runner = setting.runner()
        runner(1, None, time.monotonic())  # compiling is no part of the time allowed
    started = time.monotonic()
    for logged in _shortest_first(logged_runs(folder, setting)):
        with blamed(f"replaying run {logged.number} of {setting.description}"):
            record = runner(logged.number, None, started + seconds)
        if fault := difference(logged, record):
            spent = time.monotonic() - started
            if RANDOM in logged.entry or RANDOM in getattr(record, "caveats", ()):
                return 0, spent, "its problem is random, so replays differ from them"
            if may_have_shared_arguments(setting):
                return 0, spent, f"replays differ from them, most likely because {SHARED_ARGUMENTS}"
            with blamed(f"replaying run {logged.number} of {setting.description}"):
                again = (runner(logged.number, None, time.monotonic() + seconds) for _ in range(2))
                if _disagree(itertools.chain([record], again)):
                    return 0, spent, _NOT_REPEATABLE
            # New processes are compared only with each other, as this one may hold changed values.
            if _disagree(_in_new_processes(setting, logged.number, seconds)):
                return 0, spent, _NOT_REPEATABLE
            code = " or the ".join(setting.sources)
            cause = f"the {code} has changed, or a library has. In a replay of run {logged.number}"
            raise conflict(folder, setting.description, [f"{cause}, {fault}. {SET_ADVICE}"])
        done += not record.timed_out
        if time.monotonic() > started + seconds:
            break
    return done, time.monotonic() - started, None


def may_have_shared_arguments(setting: Setting) -> bool:
    """Whether an older release may have let one run change the arguments of the next."""
    algorithm = setting.built.get("optimizer")
    if algorithm is None or not setting.rules.manner.shared_arguments:
        return False
    return not all(isinstance(value, Number | str) for value in algorithm.arguments)


def _shortest_first(runs: Iterator[LoggedRun]) -> Iterator[LoggedRun]:
    """Only a whole replay meets the code that acts near the optimum."""
    while some := list(itertools.islice(runs, _SORTED_AT_A_TIME)):
        yield from sorted(some, key=lambda run: run.entry["evals"])


def _disagree(replays: Iterator[Record]) -> bool:
    """Whether any replay departs from the first. No more are made once one does."""
    first = next(replays, None)
    return first is not None and any(_differ(first, other) for other in replays)


def _differ(a: Record, b: Record) -> bool:
    if not (a.timed_out or b.timed_out):
        return record_texts(a, 0, 0) != record_texts(b, 0, 0)
    rows = (zip(it.improved_at, it.improved_to, strict=True) for it in (a, b))
    return any(mine != theirs for mine, theirs in zip(*rows, strict=False))


def _in_new_processes(setting: Setting, run: int, seconds: float) -> Iterator[Record]:
    """Python orders a set of strings by its hash seed, so each of these has another."""
    import loky

    with suppress(NoisyIOHError, loky.BrokenProcessPool):  # some code cannot be sent
        parcel = Parcel.of(setting)
        for seed in range(1, _NEW_PROCESSES + 1):
            with process_pool(1, {"PYTHONHASHSEED": str(seed)}) as pool:
                record = pool.submit(_replayed, parcel, run, seconds).result()
            yield record


def _replayed(parcel: Parcel, run: int, seconds: float) -> Record:
    runner = parcel.unpack().runner()
    runner(run, None, time.monotonic())  # compiling is no part of the time allowed
    return runner(run, None, time.monotonic() + seconds)
