"""Compiled kernels and exact values on disk, until any source file of the package changes.

numba's own store has an index that points to numbered files, so two processes can give one number
to different code. Here each file is named after its key, and holds that key and a checksum.
"""

import hashlib
import os
import pickle
import re
import uuid
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle

_PACKAGE = Path(__file__).parents[1]
_OURS = re.compile(r"noisy_ioh-(\w+)-.*|.*_[0-9a-f]{12}-\d+\.py\d+\w*\.(nbi|\d+\.nbc)")  # or 0.2.0


@cache
def package_digest() -> str:
    """The digest changes with any source file of the package."""
    digest = hashlib.sha256()
    for file in sorted(_PACKAGE.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock, which is a link to nowhere
            digest.update(repr([file.relative_to(_PACKAGE).parts, file.read_bytes()]).encode())
    return digest.hexdigest()[:16]


@dataclass(frozen=True)
class Store:
    """A full or read-only disk, or a damaged file, costs the time to compute again, and no more."""

    folder: Path
    subject: str  # all that bears on the contents, besides the package's source and the key

    def load(self, key: object) -> Any:
        with suppress(OSError):
            contents = self._path(key).read_bytes()
            checksum, payload = contents[:32], contents[32:]
            if hashlib.sha256(payload).digest() == checksum:
                owner, data = pickle.loads(payload)
                return data if owner == (package_digest(), self.subject, key) else None
        return None

    def save(self, key: object, data: object) -> None:
        payload = cloudpickle.dumps(((package_digest(), self.subject, key), data))
        path = self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        with suppress(OSError):
            _prepare(self.folder)
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                os.replace(draft, path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        name = hashlib.sha256(repr([self.subject, key]).encode()).hexdigest()[:24]
        return self.folder / f"noisy_ioh-{package_digest()}-{name}.nbc"


@cache
def _prepare(folder: Path) -> None:
    """Make the folder, and remove from it what another source of the package has stored."""
    folder.mkdir(parents=True, exist_ok=True)
    for file in folder.iterdir():
        if (match := _OURS.fullmatch(file.name)) and match[1] != package_digest():
            with suppress(OSError):
                file.unlink()
