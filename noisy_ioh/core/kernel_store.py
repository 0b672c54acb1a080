"""Compiled kernels on disk.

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
from pathlib import Path
from typing import Any

import cloudpickle

_OURS = re.compile(r"noisy_ioh-(\w+)-.*|.*_[0-9a-f]{12}-\d+\.py\d+\w*\.(nbi|\d+\.nbc)")  # or 0.2.0


@dataclass(frozen=True)
class KernelStore:
    """A full disk or a damaged file costs a compilation, and no more."""

    folder: Path
    edition: str  # files of any other edition of the package are outdated
    kernel: str  # all that bears on the code, besides the edition and numba's key

    def load(self, key: object) -> Any:
        with suppress(OSError):
            contents = self._path(key).read_bytes()
            checksum, payload = contents[:32], contents[32:]
            if hashlib.sha256(payload).digest() == checksum:
                owner, data = pickle.loads(payload)
                return data if owner == (self.edition, self.kernel, key) else None
        return None

    def save(self, key: object, data: object) -> None:
        payload, path = cloudpickle.dumps(((self.edition, self.kernel, key), data)), self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        self._clear_outdated()
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                os.replace(draft, path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        name = hashlib.sha256(repr([self.kernel, key]).encode()).hexdigest()[:24]
        return self.folder / f"noisy_ioh-{self.edition}-{name}.nbc"

    def _clear_outdated(self) -> None:
        with suppress(OSError):
            for file in self.folder.iterdir():
                if (match := _OURS.fullmatch(file.name)) and match[1] != self.edition:
                    file.unlink(missing_ok=True)
