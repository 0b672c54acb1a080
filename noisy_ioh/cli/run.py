"""The commands that compute runs."""

from typing import TYPE_CHECKING, Any

import click

from ..specs.labels import shorten
from .output import print_table, problem_label
from .tending import print_status

if TYPE_CHECKING:
    from ..campaign.running.run import Campaign

plugin_option = click.option(
    "--plugin", multiple=True, metavar="PATH", help="A plugin file. Repeatable."
)
_jobs_option = click.option("--jobs", metavar="N", help="Processes. [all cores]")


@click.command()
@click.argument("file", metavar="[EXPERIMENT.toml]", required=False)
@click.option(
    "--problem",
    multiple=True,
    metavar="SPEC",
    help="Or ioh's name or ids, as in 1-3. [LeadingOnes]",
)
@click.option("--instance", multiple=True, metavar="LIST", help="Such as 1,2 or 1-5. [1]")
@click.option("--n", multiple=True, metavar="LIST", help="Problem sizes. [8,16,32]")
@click.option("--noise", multiple=True, metavar="SPEC", help="Repeatable. [none]")
@click.option("--mutation", multiple=True, metavar="SPEC", help="Repeatable. [standard(chi=1)]")
@click.option("--reevaluation", multiple=True, metavar="SPEC", help="Repeatable. [never]")
@click.option("--optimizer", multiple=True, metavar="SPEC", help="Repeatable. [one-plus-one]")
@click.option("--runs", metavar="N", help="Runs of each setting. [128]")
@click.option("--max-iterations", metavar="EXPR", help="Or inf. [100*n^2 for the (1+1) EA]")
@click.option(
    "--max-evaluations", metavar="EXPR", help="Or inf. [what that would cost, for others]"
)
@click.option(
    "--stop", metavar="RULE", help="confirmed, parent, held, evaluated or budget. [by noise]"
)
@click.option("--target", metavar="EXPR", help="A true fitness that counts as optimal.")
@click.option("--checkpoints", metavar="N", help="Log the held solution's fitness at N moments.")
@click.option("--seed", metavar="N", help="[0]")
@click.option("--engine", metavar="NAME", help="auto, compiled or python. [auto]")
@_jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@plugin_option
@click.option("--out", metavar="DIR", help="The log folder. [logs/run, or logs/EXPERIMENT]")
@click.option("--dry-run", is_flag=True, help="List what would be computed, and write nothing.")
@click.option("--extend", is_flag=True, default=None, help="Allow a larger budget than DIR has.")
@click.option("--shard", metavar="I/N", help="Compute the I-th of N shares, in DIR/shard-I-of-N.")
def run(file: str | None, dry_run: bool, **flags: Any) -> None:
    """Run a grid of settings into a log folder, or finish it.

    A SPEC is name or name(key=value, ...), such as 'bitwise(q=ln(n)/n^2)'.
    A number in it, or --n, may be a sweep: [a,b,c], linspace(a,b,count) or geomspace(a,b,count).
    `noisy-ioh plugins` lists the names. A flag overrides the experiment file.
    """
    from ..campaign.planning.experiment import load_experiment
    from ..campaign.running.run import run_campaign
    from ..campaign.tending.status import experiment_status
    from ..study import check_report

    given = {key: value for key, value in flags.items() if value != ()}
    experiment = load_experiment(file, given)
    if dry_run:
        print_status(experiment_status(experiment, check_report))
    else:
        _print_summary(run_campaign(experiment, check_report))


def _print_summary(campaign: "Campaign") -> None:
    labels, shared = shorten(pool[0].cell.algorithm for pool in campaign.pools)
    rows = []
    for pool in campaign.pools:
        cell, runs = pool[0].cell, sum(counter.runs for counter in pool)
        successes, iterations, evaluations, best_true = (
            sum(getattr(counter, total) for counter in pool)
            for total in ("successes", "iterations", "evaluations", "best_true")
        )
        mark = "*" if any(counter.cell in campaign.unconfirmed for counter in pool) else ""
        bound = ">" if any(counter.censored for counter in pool) else ""
        rows.append(
            [
                labels[cell.algorithm],
                problem_label(cell) if len(pool) == 1 else f"{cell.problem}, {len(pool)} instances",
                cell.engine,
                cell.stop + mark,
                cell.n,
                f"{successes}/{runs}",
                f"{bound}{iterations / runs:,.1f}" if pool[0].has_iterations else "-",
                f"{bound}{evaluations / runs:,.1f}",
                f"{best_true / runs:.6g}",
            ]
        )
    if shared:
        click.echo(f"All settings: {shared}")
    header = ["setting", "problem", "engine", "stop", "n", "success"]
    print_table([*header, "iterations", "evaluations", "best true"], rows, left=4)
    kept = sum(counter.runs for pool in campaign.pools for counter in pool) - campaign.computed
    click.echo("Means over runs. '>' marks a lower bound: some runs did not meet the stop rule.")
    for note in campaign.closing_notes().lines():
        click.echo(f"* Note: {note}.")
    click.echo(f"Computed {campaign.computed:,} runs, and found {kept:,}, in {campaign.folder}")


@click.command()
@click.option("--max-n", metavar="N", default="512", help="The largest size to run. [512]")
@click.option("--out", metavar="DIR", default="logs/paper", show_default=True, help="Log folder.")
@_jobs_option
def reproduce(max_n: str, out: str, jobs: str | None) -> None:
    """Rerun the paper's experiment, and compare the results with the paper's.

    The figures and the report go to DIR-report.
    """
    from ..core.limits import MAX_N
    from ..paper.reproduction import run_reproduction
    from ..specs.numbers import integer

    reproduction = run_reproduction(integer("max-n", max_n, 1, MAX_N), out, jobs)
    for table in reproduction.tables:
        click.echo(f"{table.title}. {table.caption}")
        print_table(table.header, table.rows, left=table.text_columns)
        click.echo()
    click.echo(reproduction.verdict)
    click.echo(f"Logs: {out}\nFigures and report: {reproduction.page}")
