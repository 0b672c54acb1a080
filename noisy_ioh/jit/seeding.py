"""Seeding the global generators of Python, numpy and numba."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_GLOBAL_GENERATORS = threading.RLock()


@contextmanager
def seeded_globals(rng: np.random.Generator, in_numba: bool = False) -> Iterator[None]:
    """Much existing code draws from `random` or `np.random`. Make its runs repeatable too."""
    words = rng.integers(2**32, size=8, dtype=np.uint32)
    if in_numba:
        from .kernels import seed_numba

        seed_numba(int(words[0] >> 1))
    with _GLOBAL_GENERATORS:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        random.seed(words[:4].tobytes())
        np.random.seed(words[4:])
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)
