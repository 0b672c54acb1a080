"""Where reports go: beside the logs, never among them."""

import os
from pathlib import Path

from ..core.errors import NoisyIOHError
from ..logfiles.reader import PathLike


def default_folder(logs: Path) -> Path:
    named = logs if logs.name not in ("", "..") else Path(os.path.abspath(logs))
    return named.with_name(f"{named.name.removesuffix('.zip')}-report")


def check_outside(output: Path, logs: list[Path]) -> None:
    for path in logs:
        if output.resolve().is_relative_to(path.resolve()):
            raise NoisyIOHError(
                f"{output} lies in the logs {path}, which must hold nothing else: a CSV there "
                "would double the runs in IOHanalyzer. Choose another --out"
            )


def prepare_folder(logs: list[Path], out: PathLike | None) -> Path:
    """Make the report's folder, unless it is among the logs or holds someone else's page."""
    folder = Path(out).expanduser() if out else default_folder(logs[0])
    check_outside(folder, logs)
    index = folder / "index.html"
    if index.exists() and b"Made by noisy_ioh" not in index.read_bytes():
        raise NoisyIOHError(
            f"{index} is no earlier report, and would be lost; choose another --out"
        )
    for part in ("figures", "tables"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    return folder
