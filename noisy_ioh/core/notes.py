"""Notes for the user, of which many of one kind become one."""

from .errors import warn

_MOST_OF_A_KIND = 3


class Notes:
    def __init__(self) -> None:
        self._by_kind: dict[str, dict[str, None]] = {}  # sets that keep their order

    def add(self, kind: str, text: str) -> None:
        self._by_kind.setdefault(kind, {})[text] = None

    def lines(self) -> list[str]:
        lines: list[str] = []
        for texts in self._by_kind.values():
            if len(texts) > _MOST_OF_A_KIND:
                lines.append(f"{next(iter(texts))} (the first of {len(texts):,} such notes)")
            else:
                lines += texts
        return lines

    def warn(self) -> None:
        for line in self.lines():
            warn(line)
