"""Splitting a campaign over jobs that know nothing of each other."""

import heapq
from pathlib import Path

from ...core.errors import NoisyIOHError
from ...logfiles.plan import PLAN_FILE, Cell, Plan, Shard, read_plan

Share = dict[object, bytearray]  # by a cell's key, a flag for each run number from 0


def share_of(cells: list[Cell], shard: Shard | None) -> Share:
    """Each setting's runs are dealt in turn, so every shard gets the same mix of work.

    What is left over goes to the shards that have least, largest n first. Only whole numbers and
    the cells' names enter, so any machine finds the same split, under any budget.
    """
    number, total = shard or (1, 1)
    loads, share = [(0, it) for it in range(1, total + 1)], Share()
    for cell in sorted(cells, key=lambda cell: (-cell.n, cell.key)):
        rounds, left_over = divmod(cell.runs, total)
        share[cell.key] = flags = bytearray(cell.runs + 1)
        flags[number : rounds * total + 1 : total] = b"\1" * rounds
        takers = [heapq.heappop(loads) for _ in range(left_over)]
        for run, (load, taker) in enumerate(takers, rounds * total + 1):
            flags[run] = taker == number
            heapq.heappush(loads, (load + cell.n**2, taker))
    return share


def place_of(out: Path, shard: Shard | None) -> tuple[Path, Shard | None]:
    """Choose the folder to write to. One that is a shard stays that shard."""
    plan = read_plan(out)
    if plan and plan.shard and shard not in (None, plan.shard):
        raise NoisyIOHError(f"{out} is shard {plan.shard}, not {shard}; choose another --out")
    if plan and plan.shard:
        return out, plan.shard
    if plan and shard:
        raise NoisyIOHError(
            f"{out} is a log folder, and shards cannot lie inside one. Choose another --out for "
            "them; `noisy-ioh merge` can add them to this folder afterwards"
        )
    return out / f"shard-{shard.number}-of-{shard.total}" if shard else out, shard


def check_covers(folder: Path, old: Plan, cells: list[Cell]) -> None:
    """The split follows from the whole grid, so a shard must go on holding one whole grid."""
    asked = {cell.key: cell.runs for cell in cells}
    for cell in old.cells:
        if asked.get(cell.key, 0) < cell.runs:
            raise NoisyIOHError(
                f"{folder} is a share of a grid with {cell.runs:,} runs of {cell.description}, "
                "which this experiment lacks. A shard's grid can only grow. Nothing was changed; "
                "choose another --out, or take that setting out with `noisy-ioh remove`"
            )


def shards_in(folder: Path) -> list[Path]:
    return sorted(file.parent for file in folder.glob(f"shard-*-of-*/{PLAN_FILE}"))


def log_folders(path: Path) -> dict[Path, Plan]:
    """Read the plan of the log folder at `path`, or those of the shards in it."""
    if not path.exists():
        raise NoisyIOHError(f"{path} does not exist")
    if not path.is_dir():
        raise NoisyIOHError(f"{path} is a file; name a folder that `noisy-ioh run` wrote")
    if plan := read_plan(path):
        return {path: plan}
    if shards := {folder: plan for folder in shards_in(path) if (plan := read_plan(folder))}:
        return shards
    raise NoisyIOHError(
        f"{path} is no folder that `noisy-ioh run` wrote: it has no {PLAN_FILE} of ours"
    )
