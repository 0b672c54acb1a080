"""One scenario's index and data file as text. Only this module writes them.

A run exists once the index lists it. `append` writes its rows first, and then replaces the index in
one step. So a kill can only leave surplus rows, which `repair` cuts off.

Two files cannot be replaced in one step. But an index names its data file, so `replace` puts the
new rows into a spare file, and then replaces the index with one that names the spare. That step
decides. `settle` then gives the rows their usual name again. After a kill at any moment, the
index and the file that it names belong together, and any reader of IOH logs opens them.
"""

import itertools
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import NoisyIOHError
from .atomic import PENDING, replacing, write_file
from .format import (
    INDEX_END,
    Index,
    RunText,
    ScenarioKey,
    attributes_of,
    data_path,
    index_path,
    index_text,
)

Entry = dict[str, Any]  # a run as its index lists it
Runs = dict[tuple[int, int], RunText]  # by instance and number
_ENTRY_KEYS = {"instance", "run", "evals", "success", "best"}


class Files:
    def __init__(self, folder: Path, scenario: ScenarioKey) -> None:
        self.index = folder / index_path(*scenario)
        self.data = self.index.parent / data_path(*scenario[1:])
        self._spare = self.data.with_suffix(".new")
        self._listed_bytes = 0  # where the rows of the runs that were read or appended end

    @property
    def paths(self) -> list[Path]:
        """These are all that we may have written. The index is first: without it, no run exists."""
        scratch = [path.with_name(PENDING) for path in (self.index, self.data)]
        return [self.index, self.data, self._spare, *scratch]

    def read_index(self) -> Index | None:
        """Read all that the index says besides its runs, if it exists."""
        try:
            with self.index.open(encoding="utf-8-sig") as file:
                index: Index = json.loads(file.readline() + INDEX_END)
            attributes_of(index), index["experiment_attributes"], index["scenarios"][0]["path"]
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise self._damaged(self.index) from None
        return index

    def attributes(self) -> dict[str, str] | None:
        """Read the experiment attributes, if the index exists."""
        index = self.read_index()
        return None if index is None else attributes_of(index)

    def _damaged(self, path: Path) -> NoisyIOHError:
        return NoisyIOHError(
            f"{path} is missing, cut or edited, so its runs cannot be used. Restore it, or "
            f"delete {self.index.name} beside it to compute those runs again"
        )

    def _rows_file(self) -> Path:
        index = self.read_index() if self._spare.exists() else None
        names_spare = index and index["scenarios"][0]["path"] == self._name_of(self._spare)
        return self._spare if names_spare else self.data

    def _name_of(self, rows_file: Path) -> str:
        return rows_file.relative_to(self.index.parent).as_posix()

    def entries(self) -> Iterator[tuple[Entry, str]]:
        """Yield each run's entry, parsed and as text. Another process may be writing."""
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
                if not (isinstance(entry, dict) and entry.keys() >= _ENTRY_KEYS):
                    break
                yield entry, text
        raise self._damaged(self.index)

    def first_entry(self) -> Entry:
        """Return the first run's entry, which is empty if no run is logged."""
        return next((entry for entry, _ in self.entries()), {})

    def runs(self) -> Iterator[tuple[Entry, RunText]]:
        """Yield the runs that the index lists, and check that the data file holds them all."""
        rows_file = self._rows_file()
        blocks = _blocks(rows_file)
        for entry, text in self.entries():
            block, self._listed_bytes = next(blocks, ("", 0))
            if not block[:-1].rpartition("\n")[2].startswith(f"{entry['evals']} "):
                raise self._damaged(rows_file)
            yield entry, RunText(text, block)

    def read(self) -> tuple[Index, Runs] | None:
        try:
            if (index := self.read_index()) is None:
                return None
            return index, {(it["instance"], it["run"]): text for it, text in self.runs()}
        except OSError as error:
            raise NoisyIOHError(f"cannot read {error.filename}: {error.strerror}") from None

    def repair(self) -> None:
        """Remove what a kill left behind. Go through all `runs` first."""
        self.settle()
        if not self._listed_bytes:
            self.data.unlink(missing_ok=True)
        elif self.data.stat().st_size > self._listed_bytes:
            os.truncate(self.data, self._listed_bytes)

    def append(self, index: Index, runs: list[RunText]) -> None:
        """Add runs after a `repair`. The `index` is used only if they are the first."""
        rows, entries = "".join(run.block for run in runs).encode(), [run.entry for run in runs]
        try:
            self.data.parent.mkdir(parents=True, exist_ok=True)
            with self.data.open("ab") as file:
                file.write(rows)
                file.flush()
                os.fsync(file.fileno())
            if self._listed_bytes:
                self._extend_index(entries)
            else:
                self._write_index(index, entries, self.data)
        except OSError:
            with suppress(OSError):
                self.repair()
            raise
        self._listed_bytes += len(rows)

    def _extend_index(self, entries: list[str]) -> None:
        """The system copies the old entries, so Python's work depends on the new ones alone."""
        with replacing(self.index) as scratch:
            shutil.copyfile(self.index, scratch)
            with scratch.open("r+b") as file:
                start = file.seek(-64, os.SEEK_END)
                if not (old_end := re.search(rb"\s*\]\}\]\}\s*\Z", file.read())):
                    raise self._damaged(self.index)
                file.seek(start + old_end.start())
                file.write((",\n" + ",\n".join(entries) + INDEX_END).encode())
                file.truncate()

    def replace(self, index: Index, runs: Runs) -> None:
        self.settle()
        ordered = [runs[key] for key in sorted(runs)]
        rows_file = self._spare if self.index.exists() else self.data
        rows_file.parent.mkdir(parents=True, exist_ok=True)
        write_file(rows_file, "".join(run.block for run in ordered))
        self._write_index(index, (run.entry for run in ordered), rows_file)
        self.settle()

    def _write_index(self, index: Index, entries: Iterable[str], rows_file: Path) -> None:
        scenario = index["scenarios"][0] | {"path": self._name_of(rows_file)}
        write_file(self.index, index_text(index | {"scenarios": [scenario]}, entries))

    def settle(self) -> None:
        """Finish or undo a `replace`, whichever the index asks for."""
        for path in (self.index, self.data):
            path.with_name(PENDING).unlink(missing_ok=True)
        if self._rows_file() == self._spare and (index := self.read_index()):
            with replacing(self.data) as scratch:
                shutil.copyfile(self._spare, scratch)
            self._write_index(index, (text for _, text in self.entries()), self.data)
        self._spare.unlink(missing_ok=True)

    def delete(self) -> None:
        for path in self.paths:
            path.unlink(missing_ok=True)
        for folder in (self.data.parent, self.index.parent):
            remove_if_empty(folder)


def _blocks(rows_file: Path) -> Iterator[tuple[str, int]]:
    """Yield each run's whole lines, and the place in the file where they end."""
    with suppress(FileNotFoundError), rows_file.open("rb") as file:
        header, end = [], 0
        whole = itertools.takewhile(lambda line: line.endswith(b"\n"), file)
        for is_header, group in itertools.groupby(whole, key=lambda line: b"evaluations" in line):
            lines = list(group)
            end += sum(map(len, lines))
            if is_header:
                header = lines
            elif header:
                block = b"".join(line for line in header + lines if line.strip())
                yield block.decode("utf-8-sig", errors="replace").replace("\r\n", "\n"), end


def remove_if_empty(folder: Path) -> None:
    if folder.is_dir() and not folder.is_symlink() and not any(folder.iterdir()):
        folder.rmdir()
