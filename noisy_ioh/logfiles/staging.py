"""Where runs under a larger budget wait until all of them are done.

The hidden folder is laid out like a log folder, and until `commit` the logs stay as they are.
That writes one file, which says all that is left to do. Whoever writes to the folder next
finishes it, and needs no plugin for that.
"""

import json
from collections.abc import Mapping
from pathlib import Path

from ..core.errors import NoisyIOHError
from .atomic import PENDING, write_file
from .format import ScenarioKey, attribute_pairs, attributes_of
from .plan import PLAN_FILE, Plan
from .stored import Files, remove_if_empty

STAGING = ".extension"
_ORDERS = Path(STAGING, "commit")


def commit(folder: Path, budgets: Mapping[ScenarioKey, Mapping[str, str]], plan: Plan) -> None:
    """Give the scenarios their new `budgets` and their staged runs, and the folder its `plan`."""
    orders = {"plan": plan.text(), "budgets": list(budgets.items())}
    (folder / STAGING).mkdir(exist_ok=True)
    write_file(folder / _ORDERS, json.dumps(orders))
    finish(folder)


def is_half_done(folder: Path) -> bool:
    return (folder / _ORDERS).exists()


def half_done_note(folder: object) -> str:
    return (
        f"{folder} is in the middle of getting a larger budget, so some of its settings may still "
        "have the old one. The same command with --extend finishes that"
    )


def finish(folder: Path) -> None:
    """Finish a commit, if one was begun. Each step can be repeated."""
    if is_half_done(folder):
        try:
            orders = json.loads((folder / _ORDERS).read_bytes())
            plan, raised = orders["plan"], {tuple(key): new for key, new in orders["budgets"]}
        except (ValueError, KeyError, TypeError):
            raise NoisyIOHError(f"{folder / _ORDERS} is damaged or was edited") from None
        for scenario, budgets in raised.items():
            _install(Files(folder / STAGING, scenario), Files(folder, scenario), budgets)
        write_file(folder / PLAN_FILE, plan)
        (folder / _ORDERS).unlink()
    if not (folder / STAGING).is_symlink():
        (folder / STAGING / PENDING).unlink(missing_ok=True)
        remove_if_empty(folder / STAGING)


def _install(staged: Files, logged: Files, budgets: dict[str, str]) -> None:
    if stored := logged.read():
        index, runs = stored
        if not budgets.items() <= (attributes := attributes_of(index)).items():
            index["experiment_attributes"] = attribute_pairs(attributes | budgets)
            _, new_runs = staged.read() or (None, {})
            logged.replace(index, runs | new_runs)
    logged.settle()
    staged.delete()
