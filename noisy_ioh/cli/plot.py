"""`noisy-ioh plot`, and the options that it shares with the other commands on logs."""

from pathlib import Path
from typing import Any

import click

from ..core.errors import NoisyIOHError, warn

_ENDINGS = (".pdf", ".png", ".svg", ".csv", ".tex")
skip_option = click.option(
    "--skip-unreadable", is_flag=True, help="Leave out files that cannot be read, and list them."
)
target_option = click.option(
    "--target",
    metavar="EXPR",
    help="Judge the runs by when they first evaluate this true fitness.",
)


def whole(_: click.Context, option: click.Parameter, text: str | None) -> int | None:
    """As `run` reads it. Python's own int() would take 1_2 for 12."""
    from ..core.limits import MAX_SEED
    from ..specs.numbers import integer

    return None if text is None else integer(str(option.name), text, 0, MAX_SEED)


def _labels(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    """The name ends at the first = outside brackets, as a spec may hold some."""
    labels = {}
    for text in texts:
        places = (at for at, it in enumerate(text) if it == "=" and text[at - 1 : at + 2] != " = ")
        place = next((at for at in places if text.count("(", 0, at) <= text.count(")", 0, at)), 0)
        if not (place and text[place + 1 :].strip()):
            raise NoisyIOHError(f"write --label as NAME=TEXT, as in one-plus-one=EA, not {text!r}")
        labels[text[:place].strip()] = text[place + 1 :].strip()
    return labels


@click.command()
@click.argument("paths", metavar="DIR_OR_ZIP...", nargs=-1)
@click.argument("name", metavar="FIGURE")
@click.option("--x", metavar="NAME", help="n, problem, or a parameter such as noise_q.")
@click.option("--y", metavar="NAME", help="A second parameter, for a heat map; or a tracked value.")
@click.option("--problem", metavar="NAME", multiple=True, help="Repeat it for a panel each.")
@click.option("--n", metavar="N", callback=whole, help="Only this size.")
@click.option("--only", metavar="TEXT", multiple=True, help="Only settings whose names hold this.")
@click.option(
    "--statistic", metavar="mean|median", help="A median comes with its quartiles. [mean]"
)
@click.option("--unit", metavar="iterations|evaluations", help="Of a runtime.")
@click.option("--per", metavar="EXPR", help="Divide the values by this, such as n^2.")
@click.option("--level", metavar="SHARE", type=float, help="The tolerance's success rate. [0.5]")
@click.option(
    "--label",
    "labels",
    metavar="NAME=TEXT",
    multiple=True,
    callback=_labels,
    help="Your own name for a spec, a problem or a parameter.",
)
@click.option(
    "--size",
    type=click.Choice(["column", "page"]),
    help="For a paper: 8.5 or 17.5 cm wide, with no title.",
)
@target_option
@skip_option
@click.option(
    "--out", metavar="FILE", help="A PDF, PNG or SVG; or its numbers, as CSV or TEX. [FIGURE.pdf]"
)
def plot(
    paths: tuple[str, ...], name: str, out: str | None, size: str | None, target: str | None,
    skip_unreadable: bool, **options: Any,
) -> None:  # fmt: skip
    """Draw one figure from IOH logs, and print its caption.

    FIGURE is runtime, evaluations, success, fitness, held, tolerance, wins, ecdf, fixed-target,
    fixed-budget, held-over-time, tracked or problems.
    """
    from ..core.validation import choice
    from ..logfiles.reader import as_paths
    from ..report.analysis import Analysis
    from ..report.compact import table_of
    from ..report.destination import check_outside
    from ..report.formats import write_csv
    from ..report.numbers.charts import NAMES
    from ..report.report import WARNED_KINDS, asked_chart

    if not paths:
        raise NoisyIOHError(
            "name the logs and then a figure, as in: noisy-ioh plot logs/study runtime"
        )
    name = choice("figure", name.replace("_", "-"), NAMES)
    path = Path(out or f"{name}.pdf").expanduser()
    if (ending := path.suffix.lower()) not in _ENDINGS:
        raise NoisyIOHError(f"{path} must end in one of {', '.join(_ENDINGS)}")
    check_outside(path, as_paths(paths))
    analysis = Analysis(as_paths(paths), target, skip_unreadable)
    chart = asked_chart(analysis, name, size, **(options | {"problem": options["problem"] or None}))
    path.parent.mkdir(parents=True, exist_ok=True)
    if ending == ".csv":
        write_csv(chart.points, path)
    elif ending == ".tex":
        table_of(chart).to_latex(path)
    else:
        from ..report.drawing.layouts import draw

        draw(chart, size).savefig(path)
    for note in chart.notes:
        if note.kind not in WARNED_KINDS:
            warn(note.text)
    is_table = ending in (".csv", ".tex")
    click.echo(chart.caption.of_table() if is_table else chart.caption.of_figure())
    click.echo(f"Wrote {path}")
