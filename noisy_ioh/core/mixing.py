"""SplitMix64, by Steele, Lea and Flood: mixed(key + i*GOLDEN) for i = 1, 2, ... are random words.

Each word follows from its number alone, so vector instructions can draw many at once.
"""

import numpy as np

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> np.uint64(30)) * _FIRST
    word = (word ^ word >> np.uint64(27)) * _SECOND
    return word ^ word >> np.uint64(31)
