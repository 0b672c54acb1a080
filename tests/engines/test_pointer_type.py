import pickle
import sys

import numba
import numpy as np

from noisy_ioh.core.jit import specialised
from noisy_ioh.core.numba_internals import pointer_type


def test_compiled_code_reads_a_tuple_through_a_pointer():
    kind = pointer_type("Basket", {"count": numba.int64, "weights": numba.float64[::1]})
    assert pickle.loads(pickle.dumps(kind)) == kind
    weigh = specialised(numba.njit(lambda it, tare=1: it.weights[it.count] - tare), kind)
    weights = np.array([2.0, 7.5])
    references = sys.getrefcount(weights)
    found = weigh((1, weights))
    assert (found, sys.getrefcount(weights)) == (6.5, references)
