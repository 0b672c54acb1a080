"""One scenario's index and data file as text: reading, replacing and deleting them.

Two files cannot be replaced in one step. But an index names its data file, so `replace` puts the
new rows into a spare file, and then replaces the index with one that names the spare. That step
decides. `settle` then gives the rows their usual name again. After a kill at any moment, the
index and the file that it names belong together, and any reader of IOH logs opens them.
"""

import itertools
import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import NoisyIOHError
from .atomic import PENDING, replacing, write_file
from .format import INDEX_END, Head, attributes_in

ScenarioKey = tuple[str, str, int]  # algorithm, problem and n
RunKey = tuple[int, int]  # instance and number


class RunText(NamedTuple):
    entry: str  # its line in the index
    block: str  # its rows, under their header


@dataclass
class Stored:
    head: dict[str, Any]  # the index without its runs
    runs: dict[RunKey, RunText]


def attributes_of(head: Mapping[str, Any]) -> dict[str, str]:
    return attributes_in(head["experiment_attributes"])


def read_head(index: Path) -> dict[str, Any] | None:
    try:
        with index.open(encoding="utf-8-sig") as file:
            head: dict[str, Any] = json.loads(file.readline() + INDEX_END)
        attributes_of(head), head["scenarios"][0]["path"]
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise damaged(index, index) from None
    return head


def damaged(index: Path, path: Path) -> NoisyIOHError:
    return NoisyIOHError(
        f"{path} is missing, cut or edited, so its runs cannot be used. Restore it, or "
        f"delete {index.name} beside it to compute those runs again"
    )


@dataclass(frozen=True)
class Files:
    index: Path
    data: Path

    @classmethod
    def of(cls, folder: Path, scenario: ScenarioKey) -> "Files":
        algorithm, problem, n = scenario
        head = Head(algorithm, problem, 0, True, int(n), {})
        return cls(folder / head.index_path, folder / head.data_path)

    @property
    def spare(self) -> Path:
        return self.data.with_suffix(".new")

    @property
    def paths(self) -> list[Path]:
        """All that we may have written. The index is first: without it, no run exists."""
        scratch = [path.with_name(PENDING) for path in (self.index, self.data)]
        return [self.index, self.data, self.spare, *scratch]

    def rows_file(self) -> Path:
        head = read_head(self.index) if self.spare.exists() else None
        names_spare = head and head["scenarios"][0]["path"] == self._name_of(self.spare)
        return self.spare if names_spare else self.data

    def _name_of(self, rows_file: Path) -> str:
        return rows_file.relative_to(self.index.parent).as_posix()

    def entries(self) -> Iterator[tuple[dict[str, Any], str]]:
        """Each run's entry, parsed and as text. This is safe while another process writes."""
        try:
            file = self.index.open(encoding="utf-8-sig", errors="replace")
        except FileNotFoundError:
            return
        with file:
            file.readline()
            for line in filter(None, map(str.strip, file)):
                if line == INDEX_END.strip():
                    return
                try:
                    entry = json.loads(text := line.removesuffix(","))
                except ValueError:
                    break
                if not (isinstance(entry, dict) and entry.keys() >= _NEEDED):
                    break
                yield entry, text
        raise damaged(self.index, self.index)

    def runs(self) -> Iterator[tuple[dict[str, Any], RunText]]:
        """Rows beyond those that the index lists are what a kill left, and are no runs."""
        rows_file = self.rows_file()
        blocks = _blocks(rows_file)
        for entry, text in self.entries():
            block = next(blocks, "")
            last_row = block[:-1].rpartition("\n")[2]
            if not (block.endswith("\n") and last_row.startswith(f"{entry['evals']} ")):
                raise damaged(self.index, rows_file)
            yield entry, RunText(text, block)

    def read(self) -> Stored | None:
        try:
            if (head := read_head(self.index)) is None:
                return None
            return Stored(head, {(it["instance"], it["run"]): text for it, text in self.runs()})
        except OSError as error:
            raise NoisyIOHError(f"cannot read {error.filename}: {error.strerror}") from None

    def replace(self, stored: Stored) -> None:
        self.settle()
        runs = [stored.runs[key] for key in sorted(stored.runs)]
        rows_file = self.spare if self.index.exists() else self.data
        rows_file.parent.mkdir(parents=True, exist_ok=True)
        write_file(rows_file, "".join(run.block for run in runs))
        self._write_index(stored.head, (run.entry for run in runs), rows_file)
        self.settle()

    def _write_index(self, head: dict[str, Any], entries: Iterable[str], rows_file: Path) -> None:
        scenario = head["scenarios"][0] | {"path": self._name_of(rows_file)}
        start = json.dumps(head | {"scenarios": [scenario]}).removesuffix("]}]}") + "\n"
        write_file(self.index, start + ",\n".join(entries) + INDEX_END)

    def settle(self) -> None:
        """Finish or undo a `replace`, whichever the index asks for."""
        for path in (self.index, self.data):
            path.with_name(PENDING).unlink(missing_ok=True)
        if self.rows_file() == self.spare and (head := read_head(self.index)):
            with replacing(self.data) as scratch:
                shutil.copyfile(self.spare, scratch)
            self._write_index(head, (text for _, text in self.entries()), self.data)
        self.spare.unlink(missing_ok=True)

    def delete(self) -> None:
        for path in self.paths:
            path.unlink(missing_ok=True)
        for folder in (self.data.parent, self.index.parent):
            remove_if_empty(folder)


_NEEDED = {"instance", "run", "evals", "success", "best"}


def _blocks(rows_file: Path) -> Iterator[str]:
    with (
        suppress(FileNotFoundError),
        rows_file.open(encoding="utf-8-sig", errors="replace") as file,
    ):
        header = ""
        lines = itertools.takewhile(lambda line: line.endswith("\n"), file)
        for is_header, group in itertools.groupby(lines, key=lambda line: line[:1].isalpha()):
            if is_header:
                header = "".join(group)
            else:
                yield header + "".join(filter(str.strip, group))


def remove_if_empty(folder: Path) -> None:
    if folder.is_dir() and not folder.is_symlink() and not any(folder.iterdir()):
        folder.rmdir()
