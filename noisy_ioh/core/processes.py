"""A pool of processes that leave Ctrl-C and SIGTERM to their parent, and do not outlive it."""

import os
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager

from .signals import ENDINGS

_WORKER = "NOISY_IOH_WORKER"


def is_worker() -> bool:
    return _WORKER in os.environ


@contextmanager
def process_pool(count: int, environment: Mapping[str, str] | None = None) -> Iterator[Executor]:
    # loky spawns fresh interpreters, and unlike multiprocessing does not rerun the user's script.
    import loky

    variables = {"OMP_NUM_THREADS": "1", _WORKER: "1", **(environment or {})}
    pool = loky.ProcessPoolExecutor(
        count, initializer=_follow_parent, initargs=(os.getpid(),), env=variables
    )
    threads_before = set(threading.enumerate())
    try:
        with _deaf_children():
            pool.submit(int)  # the first task starts the processes
        yield pool
    finally:
        pool.shutdown(kill_workers=True)
        # loky leaves this daemon to free its semaphores, and warns of a leak if we exit first.
        for thread in set(threading.enumerate()) - threads_before:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=0.2)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Terminals and schedulers signal the workers too, even one that is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as loky_tracker

    resource_tracker.ensure_running()  # these two unblock the signals when they start
    loky_tracker.ensure_running()
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, ENDINGS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _follow_parent(parent: int) -> None:
    """Leave the signals to the parent, and die if it does."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    for number in ENDINGS:
        signal.signal(number, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
