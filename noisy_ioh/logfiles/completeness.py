"""Saying so when logs lack runs that their experiment.toml lists."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from .keys import BUDGETS
from .model import Logs, Scenario
from .plan import PLAN_FILE, Cell, Plan

_BIAS = "Short runs finish first, so the rest may be biased"


class Planned(NamedTuple):
    """A log folder among the files that were read."""

    name: str
    plan: Plan
    text: bytes
    scenarios: list[Scenario]


def check_complete(folders: list[Planned], logs: Logs) -> None:
    """Note the runs that are lacking, and give the logs their plans and their budgets' formulas."""
    studies: dict[object, list[Planned]] = defaultdict(list)
    for folder in folders:
        budgets = {it.scenario: (it.max_iterations, it.max_evaluations) for it in folder.plan.cells}
        for scenario in folder.scenarios:
            scenario.budgets = budgets.get(scenario.id)
        if shard := folder.plan.shard:
            cells = frozenset((cell.key, cell.seed) for cell in folder.plan.cells)
            studies[shard.total, cells].append(folder)
        else:
            logs.plans.append(folder.text)
            _check_folder(folder, logs)
    for shards in studies.values():
        whole = replace(shards[0].plan, shard=None)
        logs.plans.append(whole.text().encode() if len(shards) > 1 else shards[0].text)
        _check_shards(shards, logs)
        _check_budgets(shards, logs)


def _check_folder(folder: Planned, logs: Logs) -> None:
    cells = folder.plan.cells
    held = Counter((*it.id, run.instance) for it in folder.scenarios for run in it.runs)
    if missing := sum(max(0, cell.runs - held[cell.key]) for cell in cells):
        logs.notes.add(
            "partial",
            f"{folder.name} is partial: it lacks {missing:,} of its "
            f"{sum(cell.runs for cell in cells):,} runs. {_BIAS}. `noisy-ioh run` on its "
            f"{PLAN_FILE} finishes it, and `noisy-ioh remove` takes out a setting that you do "
            "not want",
        )


def _check_shards(shards: list[Planned], logs: Logs) -> None:
    """A run counts wherever it was read, also in a folder that merged some of the shards."""
    held: dict[object, set[float]] = defaultdict(set)
    for scenario in filter(lambda it: it.ours, logs.scenarios):
        for run in scenario.runs:
            key = (*scenario.id, run.instance), scenario.attributes["seed"]
            held[key].add(run.attributes["run"])
    planned: list[Cell] = [cell for shard in shards for cell in shard.plan.cells]
    cells = {cell.key: cell for cell in sorted(planned, key=lambda cell: cell.runs)}.values()
    total = sum(cell.runs for cell in cells)
    found = sum(run <= cell.runs for cell in cells for run in held[cell.key, str(cell.seed)])
    if found < total:
        absent = absent_shards([shard.plan for shard in shards])
        cause = absent or f"Some shards are unfinished. {_BIAS}"
        logs.notes.add(
            "partial",
            f"the study of {shards[0].name} is partial: the shards that were read lack "
            f"{total - found:,} of its {total:,} runs. {cause[0].upper()}{cause[1:]}",
        )


def _check_budgets(shards: list[Planned], logs: Logs) -> None:
    first: dict[object, tuple[list[str], str]] = {}
    for shard in shards:
        for scenario in filter(lambda it: it.ours, shard.scenarios):
            budgets = [scenario.attributes[key] for key in BUDGETS]
            others, other = first.setdefault(scenario.id, (budgets, shard.name))
            if others != budgets:
                logs.notes.add(
                    "two budgets",
                    f"{other} and {shard.name} hold the same settings under different budgets; "
                    "run each shard with the larger one and --extend",
                )


def absent_shards(plans: list[Plan]) -> str | None:
    """Name the shards that belong with these plans, but are not among them."""
    present = {plan.shard for plan in plans if plan.shard}
    parts = []
    for total in sorted({shard.total for shard in present}):
        absent = [str(number) for number in range(1, total + 1) if (number, total) not in present]
        listed = ", ".join(absent[:20]) + (f" and {len(absent) - 20} more" if absent[20:] else "")
        if len(absent) == 1:
            parts.append(f"shard {listed} of {total} is missing")
        elif absent:
            parts.append(f"shards {listed} of {total} are missing")
    return "; ".join(parts) or None
