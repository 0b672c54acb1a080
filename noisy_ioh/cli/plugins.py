"""The command that lists and checks operators."""

import click

from .run import plugin_option


@click.command()
@click.option(
    "--check",
    is_flag=True,
    help="Test each operator, or only those of --plugin, and fail if one misbehaves.",
)
@plugin_option
def plugins(check: bool, plugin: tuple[str, ...]) -> None:
    """List the operators and problems that specs can name."""
    from ..campaign.checking.plugins import check_entry
    from ..plugins.catalogue import describe
    from ..plugins.registry import default_registry, open_plugin

    registry = default_registry().extended(plugin)
    entries, faults, kind = registry.by_kind(), list(registry.broken), None
    if check and plugin:
        origins = [open_plugin(path)[1] for path in plugin]
        entries, faults = [entry for entry in entries if entry.origin in origins], []
    for entry in entries:
        if entry.kind != kind:
            click.secho(f"--{(kind := entry.kind)}", bold=True)
        row = describe(entry)
        call = f"{entry.name}({row['parameters']})" if row["parameters"] else entry.name
        click.echo(f"  {call}  [{row['engine']}; {row['source']}]\n      {row['description']}")
        if check:
            faults += check_entry(entry)
    if check and faults:
        raise click.ClickException("\n".join(["the check failed:", *faults]))
    if check:
        click.echo(f"All operators pass the check ({len(entries)} tested).")
