"""The command that lists and checks operators."""

import click

from .run import plugin_option


@click.command()
@click.option("--check", is_flag=True, help="Test each operator, and fail if one misbehaves.")
@plugin_option
def plugins(check: bool, plugin: tuple[str, ...]) -> None:
    """List the operators and problems that specs can name."""
    from ..campaign.checking.plugins import check_entry
    from ..plugins.catalogue import describe
    from ..plugins.registry import default_registry

    registry = default_registry().extended(plugin)
    faults, kind = list(registry.broken), None
    for entry in registry.by_kind():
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
        click.echo(f"All {len(registry.entries)} operators pass the check.")
