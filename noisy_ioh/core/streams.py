"""Random streams that depend on a seed and a description, and on nothing else."""

import hashlib
import itertools
import json

import numpy as np

from .limits import MAX_SEED
from .validation import whole_number

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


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


def mixed(word: np.uint64) -> np.uint64:
    """By SplitMix64 (Steele, Lea and Flood), mixed(key + i*GOLDEN) for i = 1, 2, ... are random.

    Each word follows from its number alone, so vector instructions can draw many at once.
    """
    word = (word ^ word >> np.uint64(30)) * _FIRST
    word = (word ^ word >> np.uint64(27)) * _SECOND
    return word ^ word >> np.uint64(31)
