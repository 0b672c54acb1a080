"""Random streams that depend on a seed and a description, and on nothing else."""

import hashlib
import itertools
import json

import numpy as np

from .limits import MAX_SEED
from .validation import whole_number


def checked_seed(seed: object) -> int:
    return whole_number("seed", seed, 0, MAX_SEED)


def stream(seed: int | None, *description: str | int) -> np.random.Generator:
    """Different descriptions give independent streams; no seed gives a fresh one."""
    if seed is None:
        return np.random.default_rng()
    digest = hashlib.sha256(json.dumps([seed, *description]).encode()).digest()
    return np.random.Generator(np.random.PCG64(np.frombuffer(digest, "<u4")))


class Buffered:
    """The two methods of a Generator that flips need. Numbers drawn in blocks cost far less."""

    def __init__(self, rng: np.random.Generator) -> None:
        blocks = iter(lambda: rng.random(64).tolist(), None)
        self.random = itertools.chain.from_iterable(blocks).__next__
        self.choice = rng.choice
