"""Folders and zips, seen alike as named files. Nothing is ever unpacked to disk."""

import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..core.errors import NoisyIOHError
from ..core.limits import MAX_UNPACKED_BYTES

EXPORT_MARK = b"exported by noisy_ioh"  # the comment of a zip that `export` wrote


@dataclass(frozen=True)
class Source:
    path: Path
    files: dict[str, Callable[[], bytes]]  # by their path within, with forward slashes
    is_zip: bool = False
    is_export: bool = False

    def name_of(self, file: str) -> str:
        return f"{self.path}/{file}"

    def read(self, file: str) -> bytes:
        try:
            return self.files[file]()
        except (OSError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise NoisyIOHError(f"cannot read {self.name_of(file)}: {error}") from None


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    if path.is_dir():
        yield Source(path, dict(_walk(path)))
        return
    if not path.exists():
        raise NoisyIOHError(f"{path} does not exist")
    try:
        archive = zipfile.ZipFile(path)
    except (OSError, zipfile.BadZipFile) as error:
        raise NoisyIOHError(f"{path} is neither a folder nor an intact zip: {error}") from None
    with archive:
        yield Source(path, _members(archive, path), True, archive.comment == EXPORT_MARK)


def _is_clutter(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name not in (".", ".."))


def _walk(root: Path) -> Iterator[tuple[str, Callable[[], bytes]]]:
    def refuse(error: OSError) -> None:
        raise NoisyIOHError(f"cannot list {error.filename}: {error.strerror}")

    seen = set()
    for folder, folders, names in os.walk(root, followlinks=True, onerror=refuse):
        if (real := os.path.realpath(folder)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _is_clutter(name))
        for file in (Path(folder, name) for name in sorted(names) if not _is_clutter(name)):
            yield file.relative_to(root).as_posix(), file.read_bytes


def _members(archive: zipfile.ZipFile, path: Path) -> dict[str, Callable[[], bytes]]:
    # zipfile yields no more of a member than its declared size, so the declarations bind.
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise NoisyIOHError(
            f"{path} unpacks to {size / 2**30:.1f} GiB, past the limit of "
            f"{MAX_UNPACKED_BYTES // 2**30} GiB; if you trust it, unzip it and pass the folder"
        )
    files: dict[str, Callable[[], bytes]] = {}
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        name = member.filename.replace("\\", "/").removeprefix("./")
        if not name.endswith("/") and not any(map(_is_clutter, name.split("/"))):
            if name in files:
                raise NoisyIOHError(f"{path} holds {name} twice")
            files[name] = partial(_read_member, archive, member)
    return files


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
