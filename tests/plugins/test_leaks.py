"""An exception that passes through compiled code leaves no array behind."""

import gc
import sys

import numba
import numpy as np
import pytest

from noisy_ioh.jit.user_code import Jitted
from tests.helpers import shell, write


def test_references_are_neither_kept_nor_released_twice():
    @numba.njit
    def inner(a, b, k):
        chosen = a if k % 2 else b[1:]
        if k > 2:
            raise ValueError("large", str(k))
        return chosen[10 * k]

    @numba.njit
    def outer(a, b, k):
        held, total = [a, b], 0.0
        for row in held:
            total += inner(row, b, k)
        return total + a[0]

    copy, a, b = Jitted(outer).checked, np.ones(3), np.ones(3)
    gc.collect()
    counts = sys.getrefcount(a), sys.getrefcount(b)
    assert copy(a, b, 0) == 3
    for k, fault in [(1, "bounds"), (2, "bounds"), (3, "'large', '3'")]:
        with pytest.raises((IndexError, ValueError), match=fault):
            copy(a, b, k)
    gc.collect()
    assert (sys.getrefcount(a), sys.getrefcount(b)) == counts


@pytest.mark.slow
def test_runs_that_the_budget_cuts_short_free_their_arrays():
    script = """
        import numba, numpy as np, noisy_ioh
        from numba.core.runtime import rtsys

        @numba.njit
        def endless(run, x, model):
            scratch = [np.zeros(9), model[1:]]
            while True:
                scratch[run.n % 2][0] += run.measure(run.mutate(x))

        @numba.njit
        def evolve(run, size=1000):
            x, model = run.random_point(), np.zeros(size)
            run.measure(x)
            while run.goes_on(x):
                endless(run, x, model)

        def kept_after(optimizer, runs, out):
            noisy_ioh.run_experiment(
                problem="OneMax", n=50, optimizer=optimizer, runs=runs, max_evaluations=24,
                jobs=1, engine="compiled", out=out,
            )
            counts = rtsys.get_allocation_stats()
            return counts.mi_alloc - counts.mi_free

        mine = noisy_ioh.Algorithm(evolve, renews=False)
        for i, it in enumerate([mine, "mu-plus-lambda(mu=3, lambda=5)"]):
            before = kept_after(it, 2, f"few{i}")
            print("leaked", kept_after(it, 30, f"many{i}") - before)
        """
    output = shell(sys.executable, write("leak.py", script), NUMBA_NRT_STATS="1")
    assert output.count("leaked 0\n") == 2, output
