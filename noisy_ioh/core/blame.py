"""Turning an exception in someone's code into an error that names that code."""

import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import NoisyIOHError

_OUR_FOLDER = Path(__file__).parents[1]
_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), "<frozen")


def blame(culprit: str, error: BaseException) -> NoisyIOHError:
    """Return an error that names the `culprit`, such as "the noise x", and the user's line."""
    if isinstance(error, NoisyIOHError):
        return NoisyIOHError(f"{culprit}: {error}")
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not Path(frame.filename).is_relative_to(_OUR_FOLDER)
        and not frame.filename.startswith(_LIBRARY_FOLDERS)
        and not frame.filename.endswith(".pyx")
    ]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return NoisyIOHError(f"{culprit}: {type(error).__name__}: {error}{place}")


@contextmanager
def blamed(culprit: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise blame(culprit, error) from error
