"""Finding plugins and keeping what they register."""

import inspect
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pluggy

from ..core.blame import blamed
from ..core.errors import NoisyIOHError, unknown, warn
from ..problems.landscape import PBO_NAMES, pbo_name
from ..specs.labels import Description
from ..specs.syntax import normal_name
from . import built_in, hooks
from .built_in import is_reserved
from .files import PluginFile
from .hooks import HOOK_OF_KIND, PROJECT, Factory
from .parameters import parameters_of

BUILT_IN = "built-in"
BUILT_IN_PREFIX = f"{BUILT_IN}:"  # reaches a built-in even where a plugin has taken its name


@dataclass(frozen=True)
class Origin:
    """This says where an operator comes from. Only an installed package has a `version`."""

    name: str
    file: PluginFile | None = None
    version: str | None = None


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    factory: Factory
    origin: Origin
    rival: Origin | None = None  # another installed plugin that wants the same name
    title: str | None = None


class Registry:
    def __init__(self) -> None:
        self.entries: dict[tuple[str, str], Entry] = {}
        self.broken: list[str] = []

    def find(self, kind: str, name: str) -> Entry:
        entry = self.entries.get((kind, name))
        bare = name.removeprefix(BUILT_IN_PREFIX).lstrip("-")
        if (
            entry is None
            and bare != name
            and (entry := built_in_registry().entries.get((kind, bare)))
        ):
            return entry if is_reserved(kind, bare) else replace(entry, name=BUILT_IN_PREFIX + bare)
        if entry is None:
            known = [other for its_kind, other in self.entries if its_kind == kind]
            known += PBO_NAMES.values() if kind == "problem" else ()
            raise NoisyIOHError(" Also, ".join([unknown(kind, name, known), *self.broken]))
        if entry.rival:
            raise NoisyIOHError(
                f"both {entry.origin.name} and {entry.rival.name} register the {kind} {name!r}; "
                "uninstall one of them"
            )
        return entry

    def by_kind(self) -> list[Entry]:
        displaced = [key for key, entry in self.entries.items() if displaces_built_in(entry)]
        entries = [
            *self.entries.values(),
            *(self.find(k, BUILT_IN_PREFIX + name) for k, name in displaced),
        ]
        return sorted(entries, key=lambda entry: list(HOOK_OF_KIND).index(entry.kind))

    def extended(self, plugins: Iterable[object]) -> "Registry":
        """Copy the registry, and add these plugins to the copy."""
        extended = Registry()
        extended.entries, extended.broken = dict(self.entries), list(self.broken)
        for plugin in plugins:
            extended.add(*open_plugin(plugin))
        return extended

    def add(self, plugin: object, origin: Origin) -> None:
        """Register all of a plugin or nothing. Loading it again replaces its operators."""
        entries = dict(self.entries)
        for entry in collect(plugin, origin):
            key = entry.kind, entry.name
            holder = entries.get(key)
            if entry.kind == "problem" and (taken := pbo_name(entry.name)):
                raise NoisyIOHError(
                    f"the plugin {origin.name} registers the problem {entry.name!r}, a name in use "
                    f"(ioh's {taken})"
                )
            yields = holder and holder.origin.name == BUILT_IN and not is_reserved(*key)
            if holder and holder.origin.name != origin.name and not yields:
                if origin.version and holder.origin.version:
                    self.entries[key] = replace(holder, rival=origin)
                raise NoisyIOHError(
                    f"the plugin {origin.name} registers the {entry.kind} {entry.name!r}, "
                    f"a name in use ({holder.origin.name})"
                )
            entries[key] = entry
        self.entries = entries


def displaces_built_in(entry: Entry) -> bool:
    return entry.origin.name != BUILT_IN and (entry.kind, entry.name) in built_in_registry().entries


def open_plugin(plugin: object) -> tuple[object, Origin]:
    if isinstance(plugin, str | os.PathLike):
        file = PluginFile.read(Path(plugin).expanduser())
        return file.module(), Origin(str(file.path), file)
    if isinstance(plugin, ModuleType):
        return plugin, Origin(plugin.__name__)
    if inspect.isfunction(plugin):
        return SimpleNamespace(**{plugin.__name__: plugin}), Origin(plugin.__module__)
    kind = plugin if isinstance(plugin, type) else type(plugin)
    return plugin, Origin(f"{kind.__module__}.{kind.__qualname__}")


def _check_title(title: object, name: str, keys: Iterable[str]) -> None:
    if not isinstance(title, str) or not title.strip() or not title.isprintable():
        raise NoisyIOHError(f"the title of {name!r} must be one line of text, but is {title!r}")
    for key in re.findall(r"\{(\w+)\}", title):
        if key not in keys:
            raise NoisyIOHError(f"in the title of {name!r}: {unknown('parameter', key, keys)}")


def collect(plugin: object, origin: Origin) -> list[Entry]:
    """Call one plugin's hooks, in a manager of its own so that its faults stay its own."""
    found: dict[tuple[str, str], Entry] = {}

    def register(kind: str, name: str, factory: Factory, title: str | None = None) -> None:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise NoisyIOHError(f"{name!r} is no name; call register(name, factory)")
        if set(name) & set("()=|"):
            raise NoisyIOHError(f"the name {name!r} may not contain ( ) = or |")
        if not callable(factory) or "n" not in inspect.signature(factory).parameters:
            raise NoisyIOHError(f"the factory of {name!r} must be a function with a parameter n")
        if (kind, normal_name(name)) in found:
            raise NoisyIOHError(f"it registers the {kind} {name!r} twice")
        if title is not None:
            _check_title(title, name, parameters_of(kind, factory))
        found[kind, normal_name(name)] = Entry(
            kind, normal_name(name), factory, origin, title=title
        )

    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(hooks)
    with blamed(f"the plugin {origin.name}"):
        manager.register(plugin, origin.name)
        for name in dir(plugin):
            marked = manager.parse_hookimpl_opts(plugin, name)
            hook = (marked and marked.get("specname")) or name
            if marked is not None and hook not in HOOK_OF_KIND.values():
                raise NoisyIOHError(unknown("hook", hook, HOOK_OF_KIND.values()))
            if marked is None and name in HOOK_OF_KIND.values():
                raise NoisyIOHError(f"{name} lacks the decorator @noisy_ioh.hookimpl")
        for kind, hook in HOOK_OF_KIND.items():
            getattr(manager.hook, hook)(register=partial(register, kind))
        if not found:
            raise NoisyIOHError(
                "it registers nothing. Put @noisy_ioh.hookimpl on one of "
                + ", ".join(HOOK_OF_KIND.values())
            )
    return list(found.values())


@cache
def built_in_registry() -> Registry:
    """Return the registry of the built-ins, which runs no plugin's code."""
    registry = Registry()
    registry.add(built_in, Origin(BUILT_IN))
    return registry


def description_of(kind: str, name: str) -> Description:
    """Return what is known of the built-in of this name. For any other name, it is empty."""
    entry = built_in_registry().entries.get((kind, name.removeprefix(BUILT_IN_PREFIX)))
    return vars(entry.factory)["description"] if entry else Description()


@cache
def default_registry() -> Registry:
    """Return this process's registry, of the built-ins and of installed and loaded plugins."""
    registry = built_in_registry().extended([])
    for point in sorted(entry_points(group=PROJECT), key=lambda point: point.value):
        package, version = (point.dist.name, point.dist.version) if point.dist else ("?", "?")
        origin = Origin(f"{package}:{point.name}", version=version)
        try:
            with blamed(f"the plugin {origin.name} failed to import"):
                plugin = point.load()
            registry.add(plugin, origin)
        except NoisyIOHError as error:
            registry.broken.append(str(error))
            warn(f"skipping an installed plugin: {error}")
    return registry


def load_plugin(plugin: object) -> None:
    """Make a plugin's operators known in this process.

    `plugin` is a path, a module, an object with hook methods, or one hook function.
    """
    default_registry().add(*open_plugin(plugin))
