"""Notes for the user, of which many of one kind become one."""

from collections.abc import Iterator
from typing import NamedTuple

from .errors import warn

_MOST_OF_A_KIND = 3


class Note(NamedTuple):
    kind: str
    text: str
    problem: str | None = None  # set if the note concerns this problem alone


class Notes:
    def __init__(self) -> None:
        self._by_kind: dict[str, dict[Note, None]] = {}  # sets that keep their order

    def add(self, kind: str, text: str, problem: str | None = None) -> None:
        self._by_kind.setdefault(kind, {})[Note(kind, text, problem)] = None

    def __iter__(self) -> Iterator[Note]:
        for kind, notes in self._by_kind.items():
            if len(notes) > _MOST_OF_A_KIND:
                first = next(iter(notes))
                yield Note(kind, f"{first.text} (the first of {len(notes):,} such notes)")
            else:
                yield from notes

    def lines(self) -> list[str]:
        return [note.text for note in self]

    def warn(self) -> None:
        for note in self:
            warn(note.text)
