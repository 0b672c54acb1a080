"""The plugin that registers what is built in, through the same hooks as any other."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module

from .. import algorithms
from ..operators import mutations, noise, policies
from .hooks import Factory, Register, hookimpl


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
