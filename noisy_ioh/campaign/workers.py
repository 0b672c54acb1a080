"""Workers on this machine: this process, or a pool of others."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ..core.errors import NoisyIOHError, warn
from ..plugins.compiling import is_users_code
from ..rules import most_evaluations
from .setting import Setting
from .tasks import Batch, Parcel, perform

# Costs in compiled evaluations. Starting workers takes a second or two.
_BRIEF_EVALUATIONS = 4e7
_EVALUATIONS_PER_LOGGED_RUN = 5000


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Setting, list[int]], "Future[Batch]"]
    slots: Callable[[], int]  # how many tasks to keep in flight


@contextmanager
def local_workers(settings: list[Setting], jobs: int | None) -> Iterator[Workers]:
    if jobs != 1 and not (jobs is None and _is_brief(settings)):
        try:
            parcels = parcels_of(settings)
        except NoisyIOHError as error:
            warn(f"using one job: {error}")
        else:
            with _processes(parcels, jobs) as workers:
                yield workers
            return
    yield Workers(_perform_now, lambda: 1)


def _is_brief(settings: list[Setting]) -> bool:
    """Whether the runs, even if they use their whole budget, end before workers could start."""
    evaluations = 0
    for setting in settings:
        built = setting.built
        if setting.cell.engine != "compiled" or any(map(is_users_code, built.values())):
            return False
        budget = most_evaluations(setting.rules, built["optimizer"], built.get("reevaluation"))
        evaluations += setting.cell.runs * (budget + setting.cell.n + _EVALUATIONS_PER_LOGGED_RUN)
    return evaluations < _BRIEF_EVALUATIONS


def parcels_of(settings: list[Setting]) -> dict[object, Parcel]:
    return {setting.cell.key: Parcel.of(setting) for setting in settings}


def _perform_now(setting: Setting, runs: list[int]) -> "Future[Batch]":
    future: Future[Batch] = Future()
    future.set_result(perform(setting, runs))
    return future


@contextmanager
def _processes(parcels: dict[object, Parcel], jobs: int | None) -> Iterator[Workers]:
    # loky spawns fresh interpreters, and unlike multiprocessing does not rerun the user's script.
    import loky

    count = jobs or loky.cpu_count()
    pool = loky.ProcessPoolExecutor(
        count, initializer=_follow_parent, initargs=(os.getpid(),), env={"OMP_NUM_THREADS": "1"}
    )
    threads_before, started = set(threading.enumerate()), False

    def submit(setting: Setting, runs: list[int]) -> "Future[Batch]":
        nonlocal started
        with ExitStack() as stack:
            if not started:  # the first task starts the processes
                stack.enter_context(_children_deaf_to_ctrl_c())
                started = True
            future: Future[Batch] = pool.submit(perform, parcels[setting.cell.key], runs)
        return future

    try:
        yield Workers(submit, lambda: 2 * count)
    except loky.BrokenProcessPool:
        raise NoisyIOHError(
            "a worker died: it was killed, ran out of memory, or a plugin crashed it. "
            "The finished runs are kept, and the same command finishes the rest"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)
        # loky leaves this daemon to free its semaphores, and warns of a leak if we exit first.
        for thread in set(threading.enumerate()) - threads_before:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=0.2)


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to workers too, and one still importing would print a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as loky_tracker

    resource_tracker.ensure_running()  # these two unblock the signal when they start
    loky_tracker.ensure_running()
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and die if it does."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
