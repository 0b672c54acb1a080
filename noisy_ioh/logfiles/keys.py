"""A setting as a typed key. Its name is made from the key, and never parsed back."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ..core.errors import NoisyIOHError
from ..specs.labels import SEPARATOR
from ..specs.syntax import Spec, parse_spec
from .format import FORMAT, FORMAT_KEY

BLANK = "\u00b7"  # stands for the value of a parameter that varies
BUDGETS = ("max_iterations", "max_evaluations")


class Part(NamedTuple):
    """A setting's algorithm, mutation, noise, policy or problem."""

    kind: str
    name: str
    arguments: tuple[tuple[str, str], ...] = ()
    remark: str = ""  # tells a problem from another one of the same name

    def __str__(self) -> str:
        return f"{Spec(self.name, dict(self.arguments))}{self.remark}"

    def changed(self, columns: Collection[str], value: str = BLANK) -> "Part":
        """Put `value` in place of those of its parameters that are among the columns."""
        arguments = (
            (key, value if f"{self.kind}_{key}" in columns else old) for key, old in self.arguments
        )
        return Part(self.kind, self.name, tuple(arguments), self.remark)


@lru_cache(maxsize=4096)
def part_of(kind: str, label: str) -> Part:
    """A label that is no spec, as in some foreign logs, becomes the part's name."""
    with suppress(NoisyIOHError):
        if str(spec := parse_spec(label)) == label:
            return Part(kind, spec.name, tuple(spec.arguments.items()))
    return Part(kind, label)


class Key(NamedTuple):
    """All that the runs of a setting share, at any problem and size."""

    ours: bool
    name: str  # a foreign algorithm's; for ours, what an export has added to the parts
    parts: tuple[Part, ...]
    stop: str = ""
    target: str = ""  # as a formula, like the budgets
    budgets: tuple[str, str] = ("", "")
    source: str = ""  # the digest of its plugins
    folder: str = ""  # set where other code made other runs of the same setting
    remarks: tuple[str, ...] = ()  # the conditions that the text must mention
    title: str = ""  # the name of its grid, where an experiment file gives one

    @property
    def conditions(self) -> dict[str, str]:
        """The conditions are what the name leaves unsaid. They are keyed as in the logs."""
        return {
            **{part.kind: str(part) for part in self.parts if not self.ours},
            "stop": self.stop,
            "target_formula": self.target,
            "plugin_source": self.source,
            FORMAT_KEY: str(FORMAT) if self.ours else "",
            "folder": self.folder,
            **dict(zip(BUDGETS, self.budgets, strict=True)),
        }

    @property
    def remarked(self) -> dict[str, str]:
        conditions = self.conditions if self.remarks else {}
        return {topic: conditions.get(topic) or "not logged" for topic in self.remarks}

    @property
    def plain_name(self) -> str:
        parts = map(str, self.parts) if self.ours else ()
        return SEPARATOR.join(filter(None, (*parts, self.name)))

    def __str__(self) -> str:
        remarks = (f"{topic}: {value}" for topic, value in self.remarked.items())
        return SEPARATOR.join((self.plain_name, *remarks))

    def part(self, kind: str) -> Part | None:
        return next((part for part in self.parts if part.kind == kind), None)

    def family(self, columns: Collection[str] = ()) -> "Key":
        """Settings of one family differ only in their budget and in these columns."""
        parts = tuple(part.changed(columns) for part in self.parts) if columns else self.parts
        return self._replace(parts=parts, budgets=("", ""), remarks=())


def with_remarks(keys: Iterable[Key]) -> dict[Key, Key]:
    """Give each key remarks on the conditions in which the keys of its name differ."""
    by_name: dict[str, list[Key]] = defaultdict(list)
    for key in dict.fromkeys(keys):
        by_name[key.plain_name].append(key)
    remarked: dict[Key, Key] = {}
    for rivals in by_name.values():
        tables = [key.conditions for key in rivals]
        topics = dict.fromkeys(topic for table in tables for topic in table)
        differing = tuple(it for it in topics if len({own.get(it) for own in tables}) > 1)
        remarked |= {key: key._replace(remarks=differing) for key in rivals}
    return remarked
