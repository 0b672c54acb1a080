"""The plugin that registers what is built in, through the same hooks as any other."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module

from .. import algorithms
from ..operators import mutations, noise, policies
from ..problems import distorted, unitations
from .hooks import Factory, Register, hookimpl

# The names of the first release. A plugin may take any later one, as it may have had it first.
_RESERVED = {
    "noise": "none one-bit bitwise pq asymmetric gaussian cauchy uniform multiplicative-gaussian",
    "mutation": "one-bit k-bit standard standard-redraw standard-shift heavy-tailed",
    "reevaluation": "never always every with-probability resample",
    "optimizer": "one-plus-one",
}


def is_reserved(kind: str, name: str) -> bool:
    return name in _RESERVED.get(kind, "").split()


def _register_all(register: Register, factories: Mapping[str, Factory]) -> None:
    for name, factory in factories.items():
        register(name, factory)


@hookimpl
def register_noise_models(register: Register) -> None:
    _register_all(register, noise.FACTORIES)


@hookimpl
def register_mutations(register: Register) -> None:
    _register_all(register, mutations.FACTORIES)


@hookimpl
def register_reevaluation_policies(register: Register) -> None:
    _register_all(register, policies.FACTORIES)


@hookimpl
def register_optimizers(register: Register) -> None:
    for module in pkgutil.iter_modules(algorithms.__path__, f"{algorithms.__name__}."):
        _register_all(register, getattr(import_module(module.name), "FACTORIES", {}))


@hookimpl
def register_problems(register: Register) -> None:
    _register_all(register, unitations.FACTORIES | distorted.FACTORIES)
