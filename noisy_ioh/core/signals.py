"""Ctrl-C, and SIGTERM, with which a scheduler ends a job."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

ENDINGS = (signal.SIGINT, signal.SIGTERM)


class Terminated(SystemExit):
    """SIGTERM came, and the finished work was saved."""


class _Terminating(KeyboardInterrupt):
    """Whatever lets Ctrl-C through lets this through too."""


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def orderly_termination() -> Iterator[None]:
    """SIGTERM unwinds the block as Ctrl-C does, unless the program has a handler of its own."""
    if not _is_main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def unwind(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a job script may pass it on a second time
        raise _Terminating

    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    except _Terminating:
        raise Terminated(128 + signal.SIGTERM) from None
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold both signals back until the block ends."""
    found = {number: signal.getsignal(number) for number in ENDINGS if _is_main_thread()}
    handlers = {number: handler for number, handler in found.items() if callable(handler)}
    caught = []
    for number in handlers:
        signal.signal(number, lambda *arguments: caught.append(arguments))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if caught:
        handlers[caught[0][0]](*caught[0])
