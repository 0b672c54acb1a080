"""Being the only writer of a log folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from ...core.errors import NoisyIOHError, warn
from ...logfiles import staging
from ...logfiles.atomic import PENDING
from ...logfiles.format import UPLOAD_TRAPS
from ...logfiles.plan import PLAN_FILE, Plan, read_plan
from .shards import shards_in

_LOCK = ".lock"


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Lock the folder, and first finish what an interrupted writer had committed to."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(path / _LOCK, timeout=0):
            try:
                (path / PENDING).unlink(missing_ok=True)
                staging.finish(path)
                yield
            finally:
                with suppress(OSError):  # Windows refuses; there filelock removes it
                    (path / _LOCK).unlink()
    except filelock.Timeout:
        raise NoisyIOHError(
            f"another process is writing to {path}, or a killed one left {path / _LOCK} behind. "
            "It is safe to remove that file once no job on any machine writes to this folder"
        ) from None
    except OSError as error:
        if error.errno is None:  # not the disk's: Dask's lost connections are OSErrors too
            raise
        if error.errno in (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP):
            raise NoisyIOHError(
                f"cannot lock {path}: {error.strerror}. Work in a folder on a local disk "
                "(--out), and copy it here afterwards"
            ) from error
        raise NoisyIOHError(
            f"cannot write to {path}: {error.strerror}. Any saved runs are kept; "
            "once that is fixed, the same command finishes the rest"
        ) from error


def plan_to_add_to(path: Path) -> Plan:
    """Read the plan, which is empty for a new folder. A folder of other things is refused."""
    if plan := read_plan(path):
        return plan
    if (path / PLAN_FILE).exists():
        raise NoisyIOHError(f"the logs would replace your {path / PLAN_FILE}; choose another --out")
    if shards_in(path):
        raise NoisyIOHError(
            f"{path} holds shards. Give --shard to go on with one, or choose another --out"
        )
    for entry in path.iterdir() if path.exists() else ():
        if not entry.name.startswith(".") and entry.suffix != ".md":
            raise NoisyIOHError(
                f"{path} holds {entry.name} and is no noisy-ioh log folder; "
                "choose a new or empty one with --out"
            )
    return Plan()


def note_upload_trap(path: Path) -> None:
    if trap := UPLOAD_TRAPS.search(path.resolve().name):
        warn(
            f"IOHanalyzer's upload misreads a folder with {trap[0]!r} in its name; "
            f"zip {path} with `noisy-ioh export`, not by hand"
        )
