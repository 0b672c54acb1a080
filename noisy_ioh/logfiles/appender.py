"""Adding runs to one scenario's files, safely against kills and full disks.

A run exists once the index lists it. Its rows reach the data file first, and then the index is
replaced in one step, so a kill can only leave surplus rows, which `repair` cuts off.
"""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .atomic import replacing
from .format import INDEX_END, Head
from .stored import Files, attributes_of, damaged, read_head


def logged_attributes(index: Path) -> dict[str, str] | None:
    head = read_head(index)
    return None if head is None else attributes_of(head)


class Appender:
    def __init__(self, folder: Path, head: Head) -> None:
        self.head = head
        self.index, self.data = folder / head.index_path, folder / head.data_path
        self.files = Files(self.index, self.data)
        self._committed_bytes = 0

    def scan(self) -> Iterator[dict[str, Any]]:
        """Yield the logged runs one by one, and check that the data file holds them all."""
        if not self.index.exists():
            return
        count, last_evaluation = 0, 0
        for entry, _ in self.files.entries():
            count, last_evaluation = count + 1, entry["evals"]
            yield entry
        self._committed_bytes = self._end_of_run(count, last_evaluation)

    def _end_of_run(self, number: int, last_evaluation: int) -> int:
        last_row, headers, size = b"%d " % last_evaluation, 0, 0
        with suppress(FileNotFoundError), self.files.rows_file().open("rb") as file:
            for line in file:
                headers, size = headers + (b"evaluations" in line), size + len(line)
                if headers == number and line.startswith(last_row) and line.endswith(b"\n"):
                    return size
        raise damaged(self.index, self.data)

    def repair(self) -> None:
        """Remove what a kill left behind. Call `scan` first."""
        self.files.settle()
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
                raise damaged(self.index, self.index)
            file.seek(start + old_end.start())
            file.write(b",\n" + ending)
            file.truncate()
