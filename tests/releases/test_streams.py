"""The compiled EAs update values from flips. Version 0.2.0 evaluated each string whole, so its runs
are an exact test. The CSV file holds a digest of its logs for each problem."""

import csv
import hashlib
from pathlib import Path

import pytest

from noisy_ioh import read_runs, read_trajectories
from tests.helpers import campaign

RELEASED = Path(__file__).with_name("v0.2.0-streams.csv")
OPTIMIZERS = ["one-plus-one", "mu-plus-lambda(mu=[1,3], lambda=4)", "mu-comma-lambda(lambda=3)"]


def digest_of(problem, n):
    folder = campaign(
        problem=problem, n=n, instance=[1, 7, 60], runs=1, max_evaluations=600, stop="budget",
        optimizer=OPTIMIZERS,
        mutation=["standard", "heavy-tailed(beta=0.5)"], reevaluation="always",
        noise=["bitwise(q=2)", "asymmetric(q=0.5)", "gaussian"], out=f"{problem}-{n}",
    )  # fmt: skip
    runs = read_runs(folder)[["best_noisy", "final_true", "final_stored"]]
    rows = read_trajectories(folder)[["evaluations", "raw_y"]]
    text = runs.to_csv(lineterminator="\n") + rows.to_csv(lineterminator="\n")
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def released():
    for problem, n, digest in csv.reader(RELEASED.read_text().splitlines()):
        is_quick = problem in ("LeadingOnesDummy1", "Linear", "IsingTriangular") and n == "49"
        yield pytest.param(problem, int(n), digest, marks=() if is_quick else pytest.mark.slow)


@pytest.mark.parametrize(("problem", "n", "digest"), list(released()))
def test_the_runs_are_those_of_the_release(problem, n, digest):
    assert digest_of(problem, n) == digest
