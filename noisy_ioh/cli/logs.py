"""The commands that read log folders."""

from pathlib import Path
from typing import Any

import click

from .plot import plot, skip_option, target_option, whole
from .run import plugin_option


@click.command()
@click.argument("paths", metavar="DIR_OR_ZIP_OR_EXPERIMENT.toml...", nargs=-1, required=True)
@click.option("--out", metavar="DIR", help="Where to write. [DIR-report, beside the logs]")
@target_option
@skip_option
def report(paths: tuple[str, ...], out: str | None, **options: Any) -> None:
    """Write an HTML page, figures and tables from IOH logs."""
    from ..core.progress import Steps, shown
    from ..report.drawing.printing import printer

    with printer() as saving:  # its workers start while this process imports and reads
        from ..logfiles.reader import as_paths
        from ..report.analysis import Analysis
        from ..report.destination import prepare_folder
        from ..report.page.writing import write_report
        from ..report.study import open_study

        with shown(Steps("reading the logs")):
            analysis = Analysis.read(open_study(as_paths(paths)), **options)
        page = write_report(analysis, prepare_folder(analysis.paths, out), saving)
    analysis.notes.warn()
    click.echo(f"Wrote {page}, with figures and tables beside it")


@click.command()
@click.argument("path", metavar="DIR")
@click.option("--out", metavar="FILE.zip", help="Where to write. [DIR.zip]")
@skip_option
def export(path: str, out: str | None, skip_unreadable: bool) -> None:
    """Write the archive to upload to IOHanalyzer."""
    from ..logfiles import archive

    written = archive.export(path, out, skip_unreadable=skip_unreadable)
    click.echo(f"Wrote {written} ({written.stat().st_size / 2**20:.1f} MiB).")
    click.echo(f"Upload it at {archive.UPLOAD_SITE}, under 'Upload Data'.")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--run", metavar="N", callback=whole, help="The run's number. [the longest run]")
@click.option("--n", metavar="N", callback=whole)
@click.option("--problem", metavar="SPEC")
@click.option("--instance", metavar="N", callback=whole)
@click.option("--noise", metavar="SPEC")
@click.option("--mutation", metavar="SPEC")
@click.option("--reevaluation", metavar="SPEC")
@click.option("--optimizer", metavar="SPEC")
@click.option("--seed", metavar="N", callback=whole)
@click.option("--max-iterations", metavar="EXPR", help="Another budget, or inf. [as logged]")
@click.option("--max-evaluations", metavar="EXPR", help="Another budget, or inf. [as logged]")
@plugin_option
@click.option("--out", metavar="FILE", help="A PNG or PDF. [DIR-report/trace-....png]")
def trace(folder: str, out: str | None, **choices: Any) -> None:
    """Replay one run, and plot its held solution's true and stored fitness.

    Give as many of --n to --seed as it takes to single out one setting.
    """
    from .. import tracing

    traced = tracing.trace(folder, **choices)
    path: Path = tracing.save_figure(traced, Path(folder), out)
    result = traced.result
    ending = "met its stop rule" if result.success else "was unfinished"
    click.echo(f"{traced.title} {ending} after {result.iterations:,} iterations.")
    if result.max_prefix_zeros is not None:
        click.echo(
            f"Iterations in S=: {result.time_equal:,}; in S>: {result.time_greater:,}; "
            f"in S<: {result.time_less:,}. Most zeros in the active prefix: "
            f"{result.max_prefix_zeros}."
        )
    click.echo(f"Wrote {path}")


COMMANDS = [report, plot, export, trace]
