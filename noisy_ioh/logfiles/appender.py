"""Adding runs to one scenario's files, safely against kills and full disks.

A run exists once the index lists it. Its rows reach the data file first, and then the index is
replaced in one step, so a kill can only leave surplus rows, which `repair` cuts off.
"""

import itertools
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import NoisyIOHError
from .atomic import PENDING, replacing
from .format import INDEX_END, Head


def logged_attributes(index: Path) -> dict[str, str] | None:
    if not index.is_file():
        return None
    try:
        with index.open(encoding="utf-8-sig") as file:
            pairs = json.loads(file.readline() + INDEX_END)["experiment_attributes"]
        return {key: value for pair in pairs for key, value in pair.items()}
    except (ValueError, KeyError):
        raise _damaged(index, index) from None


def _damaged(index: Path, path: Path) -> NoisyIOHError:
    return NoisyIOHError(
        f"{path} is missing, cut or edited, so no runs can be added to it. Restore it, or "
        f"delete {index.name} beside it to compute those runs again"
    )


class Appender:
    def __init__(self, folder: Path, head: Head) -> None:
        self.head = head
        self.index, self.data = folder / head.index_path, folder / head.data_path
        self._committed_bytes = 0

    def scan(self) -> Iterator[dict[str, Any]]:
        """Yield the logged runs one by one, and check that the data file holds them all."""
        if not self.index.exists():
            return
        count, last_evaluation, closed = 0, 0, False
        with self.index.open(encoding="utf-8-sig", errors="replace") as file:
            next(file)
            for line in filter(None, map(str.strip, file)):
                if closed := line == INDEX_END.strip():
                    break
                try:
                    entry = json.loads(line.removesuffix(","))
                except ValueError:
                    break
                count, last_evaluation = count + 1, entry["evals"]
                yield entry
        if not closed:
            raise _damaged(self.index, self.index)
        self._committed_bytes = self._end_of_run(count, last_evaluation)

    def logged_runs(self) -> Iterator[tuple[dict[str, Any], str]]:
        """Each run's entry in the index, and its rows."""
        if not self.index.exists():
            return
        entries = self.scan()
        with suppress(FileNotFoundError), self.data.open("rb") as file:
            blocks = itertools.groupby(file, key=lambda line: b"evaluations" in line)
            texts = (b"".join(rows) for is_header, rows in blocks if not is_header)
            for text, entry in zip(texts, entries, strict=False):
                yield entry, text.decode(errors="replace")
        for _ in entries:  # the scan ends with its check that no rows are missing
            pass

    def _end_of_run(self, number: int, last_evaluation: int) -> int:
        last_row, headers, size = b"%d " % last_evaluation, 0, 0
        with suppress(FileNotFoundError), self.data.open("rb") as file:
            for line in file:
                headers, size = headers + (b"evaluations" in line), size + len(line)
                if headers == number and line.startswith(last_row) and line.endswith(b"\n"):
                    return size
        raise _damaged(self.index, self.data)

    def repair(self) -> None:
        """Remove what a kill left behind. Call `scan` first."""
        self.index.with_name(PENDING).unlink(missing_ok=True)
        if not self._committed_bytes:
            self.data.unlink(missing_ok=True)
        elif self.data.stat().st_size > self._committed_bytes:
            os.truncate(self.data, self._committed_bytes)

    def append(self, entries: list[str], blocks: list[str]) -> None:
        rows = "".join(blocks).encode()
        try:
            self.data.parent.mkdir(parents=True, exist_ok=True)
            with self.data.open("ab") as file:
                file.write(rows)
                file.flush()
                os.fsync(file.fileno())
            with replacing(self.index) as scratch:
                self._write_index(scratch, (",\n".join(entries) + INDEX_END).encode())
        except OSError:
            with suppress(OSError):
                self.repair()
            raise
        self._committed_bytes += len(rows)

    def _write_index(self, scratch: Path, ending: bytes) -> None:
        if not self._committed_bytes:
            scratch.write_bytes(self.head.text().encode() + ending)
            return
        shutil.copyfile(self.index, scratch)
        with scratch.open("r+b") as file:
            start = file.seek(-64, os.SEEK_END)
            old_end = re.search(rb"\s*\]\}\]\}\s*\Z", file.read())
            if not old_end:
                raise _damaged(self.index, self.index)
            file.seek(start + old_end.start())
            file.write(b",\n" + ending)
            file.truncate()
