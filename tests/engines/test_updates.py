"""A value that is updated from the flips is that of the whole string."""

import dataclasses
import itertools

import numpy as np
import pytest

from noisy_ioh.engines.compiled.general import loading, updates
from noisy_ioh.engines.states import Changes
from tests.engines.runners import runner

PROBLEMS = [
    *(("IsingRing", n, 1) for n in (2, 3, 36)),  # the plain ring, which has no table
    *itertools.product(["IsingRing", "IsingTorus", "Linear", "LeadingOnes"], [36], [7, 60]),
]
OPTIMIZERS = ["one-plus-one", "mu-plus-lambda(lambda=3)", "mu-plus-lambda(mu=2, lambda=3)"]
MUTATIONS = ["standard", "standard(chi=n/2)"]  # the second often has too many flips to list


@pytest.mark.parametrize(("problem", "n", "instance"), PROBLEMS)
def test_a_run_is_the_same_without_updates(problem, n, instance, monkeypatch):
    none = updates.Updates(updates.NO_UPDATE, np.zeros((0, 0), np.int64))
    for optimizer, mutation in itertools.product(OPTIMIZERS, MUTATIONS):
        runs = []
        for choice in (updates.updates_of, lambda *_: none):
            monkeypatch.setattr(loading, "updates_of", choice)
            run = runner(
                "general", n, "bitwise(q=1)", mutation, "always", problem=problem,
                instance=instance, optimizer=optimizer, stop="budget", max_evaluations=600,
            )  # fmt: skip
            runs.append((dataclasses.asdict(run(changes := Changes())), list(changes.rows)))
        np.testing.assert_equal(*runs, err_msg=f"{optimizer}, {mutation}")
