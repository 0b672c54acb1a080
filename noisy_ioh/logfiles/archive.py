"""The zip for IOHanalyzer.

It is written anew from the runs that were read, not copied. That leaves out stray files and
half-written runs, and gives each setting one index, as IOHanalyzer drops or doubles runs otherwise.
"""

import os
import posixpath
import re
import zipfile
from collections import defaultdict
from pathlib import Path

from ..core.errors import NoisyIOHError, warn
from .atomic import replacing
from .format import (
    COLUMNS,
    FORMAT_KEY,
    block_text,
    data_path,
    empty_index,
    entry_text,
    index_path,
    index_text,
    value_text,
)
from .model import NEVER_EVALUATED, Run, Scenario
from .plan import PLAN_FILE
from .ranking import comparable
from .reader import PathLike, as_paths, read_logs
from .sources import EXPORT_MARK

UPLOAD_SITE = "https://iohanalyzer.liacs.nl"
UPLOAD_LIMIT = 500 * 2**20


def export(path: PathLike, out: PathLike | None = None, *, skip_unreadable: bool = False) -> Path:
    """Write the logs in `path` as one zip for IOHanalyzer, by default beside them."""
    (source,) = as_paths([path])
    source = Path(os.path.abspath(source))
    target = Path(out).expanduser() if out else source.with_name(f"{source.name}.zip")
    _check_target(target, source)
    logs = read_logs([source], keep_text=True, skip_unreadable=skip_unreadable)
    whole = logs.scenarios
    logs.scenarios = comparable(whole)
    if len({scenario.maximize for scenario in logs.scenarios}) > 1:
        warn("IOHanalyzer cannot show maximised and minimised problems together")
    ours = (run for scenario in logs.scenarios if scenario.ours for run in scenario.runs)
    if count := sum(
        run.attributes["success"] and "first_hit" not in run.attributes for run in ours
    ):
        warn(f"in {count:,} of these runs, {NEVER_EVALUATED}")
    groups: dict[object, list[Scenario]] = defaultdict(list)
    for scenario in logs.scenarios:
        groups[scenario.series, scenario.problem, scenario.n].append(scenario)
    ids = _distinct_ids(logs.scenarios)
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        replacing(target, locked=False) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as zipped,
    ):
        zipped.comment = EXPORT_MARK
        for scenarios in groups.values():
            _write(zipped, scenarios, ids[scenarios[0].problem])
        unchanged = not logs.skipped and list(map(id, whole)) == list(map(id, logs.scenarios))
        if len(logs.plans) == 1 and unchanged and all(s.series == s.algorithm for s in whole):
            zipped.writestr(PLAN_FILE, logs.plans[0])
    if (size := target.stat().st_size) > UPLOAD_LIMIT:
        warn(
            f"{target} has {size / 2**20:.0f} MiB, but IOHanalyzer takes at most "
            f"{UPLOAD_LIMIT / 2**20:.0f} MiB; export some of the subfolders one by one"
        )
    return target


def _check_target(target: Path, source: Path) -> None:
    if target.suffix != ".zip":
        raise NoisyIOHError(f"{target} must end in .zip, or IOHanalyzer will not open it")
    if target.resolve().is_relative_to(source.resolve()):
        raise NoisyIOHError(f"{target} lies in the logs, where it would double their runs")
    if target.exists():
        with target.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - len(EXPORT_MARK)))
            if file.read() != EXPORT_MARK:
                raise NoisyIOHError(
                    f"{target} exists and is no earlier export; choose another --out"
                )


def _distinct_ids(scenarios: list[Scenario]) -> dict[str, int]:
    """IOHanalyzer knows a problem by its id, and ioh gives users' functions the first free one."""
    ids: dict[str, int] = {}
    spare = max(scenario.problem_id or 0 for scenario in scenarios)
    for scenario in scenarios:
        if scenario.problem not in ids:
            if scenario.problem_id is None or scenario.problem_id in ids.values():
                ids[scenario.problem] = spare = spare + 1
            else:
                ids[scenario.problem] = scenario.problem_id
    return ids


def _write(zipped: zipfile.ZipFile, scenarios: list[Scenario], problem_id: int) -> None:
    first = scenarios[0]
    runs = [run for scenario in scenarios for run in scenario.runs]
    verbatim = all(scenario.columns == first.columns for scenario in scenarios)
    columns = first.columns if verbatim else COLUMNS
    attributes = {
        key: value
        for key, value in first.attributes.items()
        if all(scenario.attributes.get(key) == value for scenario in scenarios)
    }
    if attributes != first.attributes:  # pooled seeds or budgets are no longer one run of ours
        attributes.pop(FORMAT_KEY, None)
    key = first.series, first.problem, first.n
    index = empty_index(
        key,
        problem_id,
        bool(first.maximize),
        attributes,
        list(dict.fromkeys(name for run in runs for name in run.attributes)),
        [column for column in columns if not re.fullmatch(r"x\d+", column)],
    )
    entries = [
        entry_text(
            run.instance,
            run.evaluations,
            int(run.at[run.best_row or 0]),
            run.best_true,
            run.best_x,
            run.attributes,
            run.checkpoints,
            run.tracked_checkpoints,
        )
        for run in runs
    ]
    zipped.writestr(index_path(*key), index_text(index, entries))
    data_file = f"{posixpath.dirname(index_path(*key))}/{data_path(first.problem, first.n)}"
    zipped.writestr(data_file, "".join(block_text(columns, _rows(run, verbatim)) for run in runs))


def _rows(run: Run, verbatim: bool) -> list[str]:
    rows = [f"{at} {value_text(y)}" for at, y in zip(run.at, run.raw_y.tolist(), strict=True)]
    if verbatim and run.rows:
        further = (row.split(" ")[2:] for row in run.rows.split("\n"))
        rows = [" ".join([row, *more]) for row, more in zip(rows, further, strict=True)]
    if run.at[-1] < run.evaluations:  # older logs end at the last improvement
        rows.append(f"{run.evaluations} {rows[-1].partition(' ')[2]}")
    return rows
