"""The command that says what a run should cost."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import NoisyIOHError
from ..specs.labels import SEPARATOR, shorten
from .output import print_table
from .run import plugin_option

if TYPE_CHECKING:
    from ..theory.table import Row


def _spec_option(name: str, default: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        f"--{name}",
        multiple=True,
        default=[default],
        metavar="SPEC",
        help=f"Repeatable. [{default}]",
    )


@click.command()
@click.option(
    "--n", multiple=True, default=["8,16,32"], metavar="LIST", help="Problem sizes. [8,16,32]"
)
@_spec_option("problem", "LeadingOnes")
@_spec_option("mutation", "standard(chi=1)")
@_spec_option("noise", "none")
@_spec_option("reevaluation", "never")
@click.option("--optimizer", multiple=True, metavar="SPEC", help="Repeatable. [one-plus-one]")
@click.option("--stop", metavar="RULE", help="confirmed, parent or held. [by the noise]")
@click.option("--target", metavar="EXPR", help="A true fitness that counts as optimal.")
@click.option(
    "--within", metavar="EXPR", help="Also give the chance to finish in so many iterations."
)
@click.option(
    "--quantile", multiple=True, type=float, metavar="LEVEL", help="Also give this one. Repeatable."
)
@click.option("--optimal-chi", is_flag=True, help="Also find the fastest chi for this noise.")
@click.option("--max-q", is_flag=True, help="Also give the noise that the bitwise theorem allows.")
@plugin_option
@click.option(
    "--csv", type=click.Path(dir_okay=False, path_type=Path), help="Write the values here."
)
def theory(
    n: tuple[str, ...],
    stop: str | None,
    target: str | None,
    within: str | None,
    quantile: tuple[float, ...],
    optimal_chi: bool,
    max_q: bool,
    plugin: tuple[str, ...],
    csv: Path | None,
    **specs: Any,
) -> None:
    """Exact runtimes of algorithms with one parent, and the paper's bounds.

    Specs and --n take sweeps, as in `noisy-ioh run`.
    """
    from ..core.blame import blamed
    from ..core.limits import MAX_N
    from ..plugins.registry import default_registry
    from ..specs.numbers import integers, problem_list
    from ..theory.exact import check_level, whole_budget
    from ..theory.table import details, fill, rows_of

    specs = {"problem": problem_list(specs["problem"])} | {
        k: specs[k] for k in ("mutation", "noise", "reevaluation", "optimizer") if specs[k]
    }
    sizes = list(dict.fromkeys(integers("n", n, 1, MAX_N)))
    for share in quantile:
        check_level(share)
    rows = rows_of(specs, sizes, default_registry().extended(plugin), stop, target)
    for row in rows:
        with blamed("--within takes a number of iterations, such as 10*n^2"):
            whole_budget(0 if within is None else within, row.n, row.numbers)
    has_extras, has_several = optimal_chi or max_q, len(rows) > len(sizes)
    in_detail = (has_extras or not has_several) and all(row.is_the_papers() for row in rows)
    if has_extras and not in_detail:
        raise NoisyIOHError(
            "--optimal-chi and --max-q are for the paper's operators on LeadingOnes, under never, "
            "with the (1+1) EA, the stop rule 'confirmed' and no target"
        )
    if csv:
        _check_file(csv)
    for row in rows:
        fill(row, within, quantile)
        if in_detail:
            lines = details(row, optimal_chi, max_q)
            if has_several:
                click.echo(SEPARATOR.join(row.labels.values()))
            print_table([f"n={row.n}", "iterations to the stop rule 'confirmed'"], lines, left=2)
            click.echo()
    if not in_detail:
        _print_rows(rows)
    if csv:
        import pandas as pd

        from ..report.formats import write_csv

        table = pd.DataFrame([row.as_record() for row in rows])
        last = ["stop", *rows[0].values, "refusal"]
        write_csv(table[[*table.columns.drop(last), *last]], csv)
        click.echo(f"Wrote {csv}")
    if faults := list(dict.fromkeys(row.fault for row in rows if row.fault)):
        raise NoisyIOHError("; ".join(faults[:3]))


def _check_file(csv: Path) -> None:
    if csv.exists() and not csv.read_bytes().startswith(b"n,problem,mutation,noise,reevaluation"):
        raise NoisyIOHError(f"{csv} exists and is no earlier table of the theory; choose another")
    csv.parent.mkdir(parents=True, exist_ok=True)


def _print_rows(rows: list["Row"]) -> None:
    from ..theory.table import value_text

    names = [SEPARATOR.join(row.labels.values()) for row in rows]
    labels, shared = shorten(names)
    if shared:
        click.echo(f"All settings: {shared}")
    numbers = [*([] if rows[0].target is None else ["target"]), *rows[0].values]
    header = ["setting", "stop", "n", *(name.replace("_", " ") for name in numbers)]
    lines = (
        [labels[name], it["stop"], it["n"], *(value_text(it[column]) for column in numbers)]
        for name, it in zip(names, (row.as_record() for row in rows), strict=True)
    )
    print_table(header, lines, left=2)
