"""Replacing a file so that a kill at any moment leaves the old one or the new one."""

import errno
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PENDING = ".pending"  # a name that no reader of IOH logs takes for data
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.5, 1, 1, 2)  # in seconds


@contextmanager
def replacing(path: Path, *, locked: bool = True) -> Iterator[Path]:
    """This yields a scratch path, which becomes `path` if the block succeeds.

    Under a folder's lock the scratch has one name, so the next writer can clear what a kill left.
    Without a lock, other threads and processes may write there too, so each gets its own.
    """
    scratch = path.with_name(PENDING if locked else f"{PENDING}-{uuid.uuid4().hex}")
    try:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        _replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_file(path: Path, text: str) -> None:
    """Replace a file in one step, in a folder that this process has locked."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def _replace(scratch: Path, path: Path) -> None:
    """Windows refuses while a reader or a virus scanner has the file open."""
    for pause in _PAUSES:
        try:
            scratch.replace(path)
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY, None):
                raise
        time.sleep(pause)
    scratch.replace(path)
