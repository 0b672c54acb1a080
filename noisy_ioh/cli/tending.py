"""The commands that look after a log folder."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..specs.labels import shorten
from .output import print_table, problem_label

if TYPE_CHECKING:
    from ..campaign.tending.status import Row, Status


@click.command()
@click.argument("folder", metavar="DIR")
def status(folder: str) -> None:
    """List a log folder's settings, and the runs that they lack.

    DIR may also hold shards. Another process may be writing to it.
    """
    from ..campaign.tending.status import folder_status

    print_status(folder_status(Path(folder).expanduser()))


def print_status(status: "Status") -> None:
    rows = status.rows
    labels, shared = shorten(row.counter.cell.algorithm for row in rows)
    if shared:
        click.echo(f"All settings: {shared}")
    header = [
        "setting",
        "problem",
        "engine",
        "budget",
        "n",
        "done",
        "missing",
        "censored",
        "at most",
    ]
    print_table(
        header, ([labels[row.counter.cell.algorithm], *_cells(row)] for row in rows), left=4
    )
    if any(row.censored for row in rows):
        click.echo("Censored runs ended before they met their stop rule.")
    total, missing = (
        sum(row.counter.wanted for row in rows),
        sum(row.counter.lacking for row in rows),
    )
    if not missing:
        click.echo(f"{status.folder} has all {total:,} runs of these {len(rows):,} settings.")
        return
    click.echo(
        f"{status.folder} lacks {missing:,} of the {total:,} runs of these {len(rows):,} settings."
    )
    times = [row.seconds for row in rows if row.counter.lacking and row.seconds is not None]
    is_partial = any(row.seconds is None for row in rows)
    if math.inf in times:
        click.echo("Runs without a budget can take any time.")
    elif times:
        click.echo(
            f"{'Those with a time' if is_partial else 'They'} take at most {_time(sum(times))} "
            "on one core, at half the speed measured just now.\n"
            "That is if each uses its whole budget. Runs that succeed early take less."
        )
    if is_partial:
        click.echo("'?' marks a setting with code of your own, which only `run --dry-run` times.")


def _cells(row: "Row") -> list[object]:
    cell = row.counter.cell
    budgets = {"iterations": cell.max_iterations, "evaluations": cell.max_evaluations}
    return [
        problem_label(cell),
        cell.engine,
        ", ".join(f"{text} {unit}" for unit, text in budgets.items() if text != "inf") or "none",
        cell.n,
        f"{row.counter.runs:,}" if row.counter.runs or row.counter.logged else "not begun",
        f"{row.counter.lacking:,}",
        "-" if row.censored is None or cell.stop == "budget" else _share(row.censored),
        _time(row.seconds) if row.counter.lacking else "-",
    ]


def _share(share: float) -> str:
    """Rounding must not turn some into none, or most into all."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _time(seconds: float | None) -> str:
    from ..campaign.running.timing import duration

    return "?" if seconds is None else "no limit" if math.isinf(seconds) else duration(seconds)


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True)
@click.option(
    "--out", metavar="DIR", required=True, help="A new folder, or a log folder to add to."
)
def merge(folders: tuple[str, ...], out: str) -> None:
    """Put the runs of shards or log folders into one folder.

    A DIR is a log folder, or a folder that holds shards. It stays as it is.
    """
    from ..campaign.tending.merging import merge_folders

    paths, target = [Path(it).expanduser() for it in folders], Path(out).expanduser()
    sources, runs = merge_folders(paths, target)
    click.echo(f"Merged {sources:,} folder(s). {target} holds {runs:,} runs.")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--problem", multiple=True, metavar="SPEC")
@click.option("--instance", multiple=True, metavar="LIST")
@click.option("--n", multiple=True, metavar="LIST")
@click.option("--noise", multiple=True, metavar="SPEC")
@click.option("--mutation", multiple=True, metavar="SPEC")
@click.option("--reevaluation", multiple=True, metavar="SPEC")
@click.option("--optimizer", multiple=True, metavar="SPEC")
@click.option("--yes", is_flag=True, help="Do not ask.")
def remove(folder: str, yes: bool, **flags: Any) -> None:
    """Take settings out of a log folder, with their runs.

    A setting goes if it matches all the flags given. Repeat a flag to allow several values.
    A parameter that a SPEC leaves out matches any value, so 'gaussian' is every sigma.
    """
    from ..campaign.tending.removal import remove_settings

    given = {axis: values for axis, values in flags.items() if values}
    runs = remove_settings(Path(folder).expanduser(), given, asks=not yes, lists=True)
    if runs is None:
        raise click.ClickException("nothing was removed")
    click.echo(f"Removed {runs:,} runs from {folder}")


COMMANDS = [status, merge, remove]
