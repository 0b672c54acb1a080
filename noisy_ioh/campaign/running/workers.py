"""Workers on this machine: this process, or a pool of others."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache

from ...core.errors import NoisyIOHError, warn
from ...core.processes import process_pool
from ...plugins.compiling import is_users_code
from ...rules import most_evaluations
from ..planning.setting import Parcel, Setting
from .tasks import Batch, perform

# Costs in compiled evaluations. Starting workers takes a second or two.
_BRIEF_EVALUATIONS = 4e7
_EVALUATIONS_PER_LOGGED_RUN = 5000


@dataclass(frozen=True)
class Workers:
    """Somewhere to send tasks: this process, a pool of processes or a cluster."""

    submit: Callable[[Setting, list[int]], "Future[Batch]"]
    slots: Callable[[], int]  # how many tasks keep them busy
    backlog: Callable[[], int] = lambda: 0  # how many more to submit


@contextmanager
def local_workers(settings: list[Setting], jobs: int | None) -> Iterator[Workers]:
    """Use `jobs` processes. By default that is all cores, or this process if the work is brief."""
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
    import loky

    count = jobs or loky.cpu_count()
    with ExitStack() as stack:
        # A folder that is complete starts no process.
        pool = cache(lambda: stack.enter_context(process_pool(count)))
        try:
            yield Workers(
                lambda setting, runs: pool().submit(perform, parcels[setting.cell.key], runs),
                lambda: 2 * count,
            )
        except loky.BrokenProcessPool:
            raise NoisyIOHError(
                "a worker died: it was killed, ran out of memory, or a plugin crashed it. "
                "The finished runs are kept, and the same command finishes the rest"
            ) from None
