"""Shell completion, for the options of every command by their names.

Finding the built-in names would import numba and ioh, which takes too long for a key press. So
they are listed here, and a test holds the lists to the registry.
"""

import warnings

import click
from click.shell_completion import CompletionItem

NAMES = {
    "noise": "none one-bit bitwise pq asymmetric gaussian cauchy uniform multiplicative-gaussian",
    "mutation": "one-bit k-bit standard standard-redraw standard-shift heavy-tailed",
    "reevaluation": "never always every with-probability resample",
    "optimizer": "cga mu-comma-lambda mu-plus-lambda one-plus-one threshold tournament umda",
    "problem": (
        "jump cliff plateau hurdle trap two-max OneMax LeadingOnes Linear OneMaxDummy1 "
        "OneMaxDummy2 OneMaxNeutrality OneMaxEpistasis OneMaxRuggedness1 OneMaxRuggedness2 "
        "OneMaxRuggedness3 LeadingOnesDummy1 LeadingOnesDummy2 LeadingOnesNeutrality "
        "LeadingOnesEpistasis LeadingOnesRuggedness1 LeadingOnesRuggedness2 "
        "LeadingOnesRuggedness3 LABS IsingRing IsingTorus IsingTriangular MIS NQueens "
        "ConcatenatedTrap NKLandscapes distorted-one-max"
    ),
    "stop": "confirmed parent held evaluated budget",
    "engine": "auto compiled python",
}


def names_of(kind: str) -> list[str]:
    from importlib.metadata import entry_points

    names = NAMES[kind].split()
    if kind not in ("stop", "engine") and entry_points(group="noisy_ioh"):
        from ..plugins.registry import default_registry

        with warnings.catch_warnings(action="ignore"):  # they would land in the command line
            names += [name for its_kind, name in default_registry().entries if its_kind == kind]
    return list(dict.fromkeys(names))


class _Completed(click.types.StringParamType):
    """A text option that completes the names of a kind, or paths if the kind is None."""

    def __init__(self, kind: str | None) -> None:
        self._kind = kind

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        if self._kind is None:  # without this, turning completion on would turn off the shell's
            return [CompletionItem(incomplete, type="file")]
        start = incomplete.lower().replace("_", "-")
        return [CompletionItem(it) for it in names_of(self._kind) if it.lower().startswith(start)]


def add_completion(command: click.Command) -> None:
    for parameter in command.params:
        if parameter.type is not click.STRING:
            continue
        kind = parameter.opts[0].removeprefix("--")
        if kind in NAMES:
            parameter.type = _Completed(kind)
        elif any(word in (parameter.metavar or "") for word in ("DIR", "FILE", "PATH", ".toml")):
            parameter.type = _Completed(None)
