"""Single-file plugins. Their text travels with each task, so workers need no shared disk."""

import hashlib
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.validation import decode

_IMPORTING = threading.RLock()


@dataclass(frozen=True)
class PluginFile:
    path: str  # a Path from one operating system cannot be unpickled on another
    text: str

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        try:
            return cls(str(path.resolve()), decode(path.read_bytes(), path))
        except OSError as error:
            raise NoisyIOHError(f"cannot read the plugin {path}: {error.strerror}") from None

    @property
    def digest(self) -> str:
        return _digest(self.text)

    def module(self) -> ModuleType:
        """Import the text under a name that is the same in every process."""
        name = "noisy_ioh_plugin_" + _digest(f"{self.path}{self.text}")
        with _IMPORTING:
            if name not in sys.modules:
                module = sys.modules[name] = ModuleType(name)
                module.__file__ = self.path
                try:
                    with blamed(f"the plugin {self.path} failed to import"):
                        exec(compile(self.text, self.path, "exec"), vars(module))
                except BaseException:
                    del sys.modules[name]
                    raise
            return sys.modules[name]

    def __reduce__(self) -> tuple[object, ...]:
        """Unpickling imports the plugin, so that what follows in the pickle finds its module."""
        return _imported, (self.path, self.text)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _imported(path: str, text: str) -> PluginFile:
    file = PluginFile(path, text)
    file.module()
    return file
