"""Workers on a Dask cluster. They return the logs' text, so only this process touches the disk."""

import logging
import math
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from typing import Any

from ...core.errors import NoisyIOHError, warn
from ..planning.setting import Setting
from .tasks import Batch, perform
from .workers import Workers, parcels_of

_CONNECT_SECONDS = 5


@contextmanager
def cluster_workers(settings: list[Setting], scheduler: Any) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise NoisyIOHError('a scheduler needs Dask: pip install "dask[distributed]"') from None

    parcels = parcels_of(settings)
    with ExitStack() as stack:
        client: Any = scheduler
        if isinstance(scheduler, str):
            client = stack.enter_context(_connected(scheduler.strip()))
        elif not isinstance(scheduler, distributed.Client):
            raise NoisyIOHError(f"scheduler must be an address or a Client, but is {scheduler!r}")
        with _failures_explained():
            executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        threads, asked = 1, -math.inf

        def slots() -> int:
            nonlocal threads, asked
            if time.monotonic() > asked + 5:  # workers come and go
                before, threads, asked = threads, sum(client.nthreads().values()), time.monotonic()
                if before and not threads:
                    now = time.strftime("%Y-%m-%d %X")  # Python shows equal warnings only once
                    warn(f"the Dask cluster has no workers ({now}); the runs go on when one joins")
            return 2 * max(1, threads)

        def submit(setting: Setting, runs: list[int]) -> "Future[Batch]":
            with _failures_explained():
                future: Future[Batch] = executor.submit(perform, parcels[setting.cell.key], runs)
            return future

        # An adaptive cluster grows while each thread has over 5 s of work waiting. A task takes
        # about 0.5 s at most, unless one run is longer.
        with _failures_explained():
            yield Workers(submit, slots, backlog=lambda: 500 + 20 * threads)


@contextmanager
def _failures_explained() -> Iterator[None]:
    try:
        yield
    except NoisyIOHError:
        raise
    except (Exception, CancelledError) as error:
        raise NoisyIOHError(
            f"the Dask cluster failed ({type(error).__name__}: {error}). Is its scheduler alive, "
            "and has each worker noisy_ioh? Finished runs are kept; the same command resumes"
        ) from error


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    from distributed import Client

    # Dask logs tracebacks of the failures that we report in one line.
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise NoisyIOHError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        with client:
            yield client
    finally:
        logger.setLevel(level)
