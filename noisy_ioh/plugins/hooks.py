"""The hooks. They only register factories; pluggy is never called inside a run."""

from collections.abc import Callable
from typing import Any, Protocol

import pluggy

PROJECT = "noisy_ioh"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)

Factory = Callable[..., Any]


class Register(Protocol):
    def __call__(self, name: str, factory: Factory, title: str | None = None) -> None:
        """`title` is the name in figures. In it, {key} stands for that parameter's value."""


HOOK_OF_KIND = {
    "noise": "register_noise_models",
    "mutation": "register_mutations",
    "reevaluation": "register_reevaluation_policies",
    "optimizer": "register_optimizers",
    "problem": "register_problems",
}


@hookspec
def register_noise_models(register: Register) -> None:
    """Call `register(name, factory)` for each noise model."""


@hookspec
def register_mutations(register: Register) -> None:
    """Call `register(name, factory)` for each mutation."""


@hookspec
def register_reevaluation_policies(register: Register) -> None:
    """Call `register(name, factory)` for each re-evaluation policy."""


@hookspec
def register_optimizers(register: Register) -> None:
    """Call `register(name, factory)` for each optimizer."""


@hookspec
def register_problems(register: Register) -> None:
    """Call `register(name, factory)` for each problem."""
