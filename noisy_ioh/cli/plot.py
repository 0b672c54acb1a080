"""`noisy-ioh plot`, and the options that it shares with the other commands on logs."""

import re
from pathlib import Path
from typing import Any

import click

from ..core.errors import NoisyIOHError
from ..report.options import FIGURES, OPTIONS

_NUMBER = re.compile(r"[-+]?(?:[\d.]+(?:e[-+]?\d+)?|inf)")
skip_option = click.option(
    "--skip-unreadable", is_flag=True, help="Leave out files that cannot be read, and list them."
)
target_option = click.option(
    "--target", metavar="EXPR", help="Judge the runs by when they first evaluate this true fitness."
)


def whole(_: click.Context, option: click.Parameter, text: str | None) -> int | None:
    """As `run` reads it. Python's own int() would take 1_2 for 12."""
    from ..core.limits import MAX_SEED
    from ..specs.numbers import integer

    return None if text is None else integer(str(option.name), text, 0, MAX_SEED)


class _Plot(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`--xlim 1 100` is as good as `--xlim 1,100`."""
        joined: list[str] = []
        for word in args:
            is_limit = joined[-2:-1] in (["--xlim"], ["--ylim"])
            if is_limit and _NUMBER.fullmatch(joined[-1]) and _NUMBER.fullmatch(word):
                joined[-1] += f",{word}"
            else:
                joined.append(word)
        return super().parse_args(ctx, joined)


_FIGURE_OPTIONS: list[click.Parameter] = [
    click.Option(
        [f"--{option.flag}", name],
        metavar=option.metavar.removesuffix("...") or None,
        multiple=option.metavar.endswith("..."),
        is_flag=not option.metavar,
        help=option.help,
    )
    for name, option in OPTIONS.items()
]


@click.command(cls=_Plot, params=_FIGURE_OPTIONS, epilog=f"FIGURE is one of {', '.join(FIGURES)}.")
@click.argument("words", metavar="DIR_OR_ZIP_OR_EXPERIMENT.toml... [FIGURE]", nargs=-1)
@target_option
@skip_option
@click.option(
    "--out", metavar="FILE", help="A PDF, PNG or SVG; or its numbers, as CSV or TEX. [FIGURE.pdf]"
)
def plot(words: tuple[str, ...], **flags: Any) -> None:
    """Draw a figure from IOH logs, and print its caption.

    Without FIGURE, draw each [[plot]] of the experiment file. A flag overrides the file.
    """
    from ..logfiles.reader import as_paths
    from ..report.analysis import Analysis
    from ..report.plotting import write_plot
    from ..report.study import is_experiment_file, open_study, plot_of

    given = {key: value for key, value in flags.items() if value not in (None, (), False)}
    given |= {"exact": False} if given.pop("exact", None) else {}
    has_file = any(is_experiment_file(Path(word)) for word in words)
    ends_in_path = has_file and words[-1] not in FIGURES and Path(words[-1]).expanduser().exists()
    if ends_in_path or (has_file and is_experiment_file(Path(words[-1]))):
        given |= {"out": str(Path(given["out"]).expanduser().absolute())} if "out" in given else {}
        study = open_study(as_paths(words), given)
        if not (plots := study.plots):
            raise NoisyIOHError(f"{study.files[0]} has no [[plot]]; add one, or name a figure")
    elif len(words) > 1:
        plots, study = [plot_of(given | {"figure": words[-1]})], open_study(as_paths(words[:-1]))
    else:
        raise NoisyIOHError(
            "name the logs and then a figure, as in: noisy-ioh plot logs/study runtime"
        )
    analysis = Analysis.read(study, skip_unreadable="skip_unreadable" in given)
    for each in plots:
        click.echo(f"{write_plot(analysis, each)}\nWrote {each.out}")
