"""The command line. Each command imports its machinery when it runs, to keep `--help` quick."""

import gc
import signal
import sys
import warnings
from typing import Any

import click

from ..errors import NoisyIOHError, NoisyIOHWarning
from ..version import __version__
from . import logs, plugins, run, theory


class _Commands(click.Group):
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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="noisy-ioh")
def main() -> None:
    """Study evolutionary algorithms under noise."""
    gc.set_threshold(10_000)  # imports and figures make many objects, and little garbage


for command in (run.run, run.reproduce, logs.report, logs.export, logs.trace):
    main.add_command(command)
main.add_command(plugins.plugins)
main.add_command(theory.theory)
