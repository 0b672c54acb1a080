"""The command line. Each command imports its machinery when it runs, to keep `--help` quick."""

import atexit
import gc
import io
import signal
import sys
import warnings
from collections import Counter
from typing import Any

import click

from ..core.errors import NoisyIOHError, NoisyIOHWarning, warn
from ..core.signals import Terminated
from ..version import __version__
from . import logs, plugins, run, tending, theory
from .completion import add_completion


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        for console in (sys.stdout, sys.stderr):  # a name need not fit the console's code page
            if isinstance(console, io.TextIOWrapper):
                console.reconfigure(errors="backslashreplace")
        options.setdefault("complete_var", "_NOISY_IOH_COMPLETE")  # however we were started
        return super().main(*arguments, **options)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            _note_repeats(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", NoisyIOHWarning)
            warnings.showwarning = lambda text, *_, **__: click.echo(f"Note: {text}", err=True)
            try:
                return super().invoke(ctx)
            except NoisyIOHError as error:
                raise click.ClickException(str(error)) from None
            except BrokenPipeError:
                raise
            except OSError as error:
                place = f"{error.filename}: " if error.filename else ""
                raise click.ClickException(f"{place}{error.strerror or error}") from None
            except KeyboardInterrupt:
                signal.signal(signal.SIGINT, signal.SIG_IGN)  # people press it twice
                click.echo(
                    "\nInterrupted. The same command picks up where this one stopped.", err=True
                )
                sys.exit(130)
            except Terminated:
                signal.signal(signal.SIGTERM, signal.SIG_IGN)
                click.echo(
                    "Terminated. The same command picks up where this one stopped.", err=True
                )
                raise


def _note_repeats(command: click.Command, arguments: list[str]) -> None:
    """Note a repeated flag that takes one value, since click silently keeps the last."""
    counts = Counter(argument.partition("=")[0] for argument in arguments)
    for option in command.params:
        single = isinstance(option, click.Option) and not (option.multiple or option.is_flag)
        if single and counts[flag := option.opts[0]] > 1:
            warn(f"{flag} takes one value; of the {counts[flag]} given, the last one counts")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="noisy-ioh")
def main() -> None:
    """Study evolutionary algorithms under noise."""
    gc.set_threshold(50_000)  # imports and figures make many objects, and little garbage
    atexit.register(gc.freeze)  # sorting through them at the end would take a second


for command in (
    run.run,
    run.reproduce,
    *tending.COMMANDS,
    *logs.COMMANDS,
    plugins.plugins,
    theory.theory,
):
    add_completion(command)
    main.add_command(command)
