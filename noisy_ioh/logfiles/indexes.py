"""Parsing index files: ioh's JSON, and the older `.info`."""

import json
import math
import re
from contextlib import suppress
from typing import Any

from ..core.errors import NoisyIOHError
from .format import FORMAT_KEY, attributes_of, check_format
from .model import Run, Scenario

_OLD_PAIR = re.compile(r"""(\w+)\s*=\s*(?:'(.*?)'|"(.*?)"|([^,]*?))\s*(?=,\s*\w+\s*=|,?\s*$)""")
_OLD_RUN = re.compile(r"(\d+):(\d+)\|([^;]+)(?:;(.*))?")
# moptipy starts the next size right after the last run's value.
_MISSING_LINE_END = re.compile(r"(\d:\d+\|[\w.+-]+?)[ \t]*(?=suite\s*=)")
_DIRECTION_OF_SUITE = {"PBO": True, "moptipy": False}


def looks_like_index(text: str) -> bool:
    return bool(re.search(r'"function_id"\s*:.*"scenarios"\s*:|^[^\n]*funcId\s*=', text, re.DOTALL))


def parse_index(text: str, name: str, is_json: bool, keep_text: bool) -> list[Scenario]:
    try:
        return _json_index(text, name, keep_text) if is_json else _old_index(text, name)
    except NoisyIOHError:
        raise
    except KeyError as error:
        raise NoisyIOHError(f"the index {name} lacks the key {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise NoisyIOHError(f"the index {name} is cut or damaged: {error}") from None


def _json_index(text: str, name: str, keep_text: bool) -> list[Scenario]:
    index = _load_json(text)
    attributes = attributes_of(index)
    if FORMAT_KEY in attributes:
        check_format(attributes[FORMAT_KEY], name)
    _refuse_several_objectives(index, name)
    if not isinstance(index["maximization"], bool):
        raise TypeError("maximization is neither true nor false")
    scenarios = [
        Scenario(
            algorithm=str(index["algorithm"]["name"]),
            problem=str(index["function_name"]),
            problem_id=_numeric_id(index["function_id"]),
            n=int(scenario["dimension"]),
            maximize=index["maximization"],
            data_path=str(scenario["path"]),
            runs=[_json_run(run, keep_text, FORMAT_KEY in attributes) for run in scenario["runs"]],
            attributes=attributes,
            version=tuple(map(int, re.findall(r"\d+", str(index.get("version"))))) or (0,),
        )
        for scenario in index["scenarios"]
    ]
    for scenario in scenarios if FORMAT_KEY in attributes else ():
        _check_ours(scenario)
    return scenarios


def _numeric_id(given: object) -> int | None:
    return int(float(text)) if re.fullmatch(r"-?\d+(\.0*)?", text := str(given).strip()) else None


def _refuse_several_objectives(index: dict[str, Any], name: str) -> None:
    """A log of several has the first in raw_y, and the others in columns from F2 on."""
    columns = {str(column).lower() for column in index.get("attributes") or []}
    further = any(
        f"{stem}2" in columns and not columns & {f"{stem}0", f"{stem}1"}
        for stem in ("f", "y", "raw_y", "raw_y_")
    )
    runs = (run for scenario in index["scenarios"] for run in scenario["runs"])
    if further or any(isinstance(run["best"]["y"], list) for run in runs):
        raise NoisyIOHError(
            f"{name} has several objectives; multi-objective logs are not supported"
        )


def _check_ours(scenario: Scenario) -> None:
    for key in ("seed", "max_iterations", "max_evaluations"):
        int(scenario.attributes[key])
    if "stop" not in scenario.attributes:
        raise KeyError("stop")
    if not all({"run", "success"} <= run.attributes.keys() for run in scenario.runs):
        raise ValueError("a run lacks its number or its success")


def _load_json(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        # ioh escapes no names, and writes inf and nan as bare words.
        def escape(match: re.Match[str]) -> str:
            return '"algorithm": ' + json.dumps({"name": match[1], "info": match[2]})

        text = re.sub(r'"algorithm": \{"name": "(.*)", "info": "(.*?)"\}', escape, text, count=1)
        text = re.sub(r'(": -?)inf(?=[,}])', r"\1Infinity", text)
        return json.loads(re.sub(r"(?<=[:,] )-?nan(?=[,}\]])", "NaN", text))


def _json_run(run: dict[str, Any], keep_text: bool, ours: bool) -> Run:
    attributes: dict[str, float] = {}
    for key, value in run.items():
        if key not in ("instance", "evals") and isinstance(value, int | float | str):
            with suppress(ValueError):  # some programs put their numbers in quotes
                attributes[key] = float(value) if isinstance(value, str) else value
    parsed = Run(int(run["instance"]), int(run["evals"]), float(run["best"]["y"]), attributes)
    if "evals" in run["best"]:
        parsed.best_at = int(run["best"]["evals"])
    if ours and (held := run.get("held")):
        parsed.checkpoints = dict(zip(map(int, held["evals"]), map(float, held["y"]), strict=True))
        parsed.tracked_checkpoints = {
            name: [
                math.nan if it is None else float(it)
                for it, _ in zip(values, held["y"], strict=True)
            ]
            for name, values in held.get("tracked", {}).items()
        }
    if keep_text or not ours:  # the best point tells apart runs that have no seed
        parsed.best_x = json.dumps(run["best"].get("x", []), separators=(",", ":"))
    return parsed


def _old_index(text: str, name: str) -> list[Scenario]:
    """Each scenario has a line of pairs, a comment that starts with %, and a line of runs."""
    lines = [line.strip() for line in _MISSING_LINE_END.sub("\\1\n", text).split("\n")]
    lines = [line for line in lines if line and not line.startswith("%")]
    if not lines or len(lines) % 2:
        raise NoisyIOHError(f"the index {name} is cut: a scenario lacks its line of runs")
    return [_old_scenario(*pair) for pair in zip(lines[::2], lines[1::2], strict=True)]


def _old_scenario(header: str, listing: str) -> Scenario:
    pairs = {key: "".join(forms) for key, *forms in _OLD_PAIR.findall(header)}
    data_path, *entries = (part.strip() for part in listing.split(","))
    names = pairs.get("dynamicAttribute", "").split("|")
    runs = []
    for entry in filter(None, entries):
        if not (match := _OLD_RUN.fullmatch(entry)):
            raise ValueError(f"{entry!r} is not instance:evaluations|value")
        values = map(float, match[4].split(";")) if match[4] else ()
        if int(match[2]):  # a reset without evaluations left an entry but no run
            attributes = dict(zip(names, values, strict=False))
            runs.append(Run(int(match[1]), int(match[2]), float(match[3]), attributes))
    direction = pairs.get("maximization", pairs.get("Maximization"))
    by_suite = _DIRECTION_OF_SUITE.get(pairs.get("suite", ""))
    number = _numeric_id(pairs["funcId"])
    return Scenario(
        algorithm=pairs["algId"],
        problem=pairs.get("funcName") or (pairs["funcId"] if number is None else f"f{number}"),
        problem_id=number,
        n=int(pairs["DIM"]),
        maximize=direction.upper().startswith("T") if direction else by_suite,
        data_path=data_path,
        runs=runs,
        attributes={
            key: pairs[key] for key in pairs.keys() & {"noise", "mutation", "reevaluation"}
        },
    )
