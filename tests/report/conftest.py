import pytest

from noisy_ioh import Report
from tests.helpers import campaign

RATES = [0.01, 0.1, 1, 2]


@pytest.fixture(scope="package")
def rates(tmp_path_factory):
    return campaign(
        problem="OneMax", n=[12, 16], noise=[f"bitwise(q={q})" for q in RATES], runs=20,
        reevaluation=["never", "always"], max_iterations=1000,
        out=tmp_path_factory.mktemp("report") / "rates",
    )  # fmt: skip


@pytest.fixture(scope="package")
def report(rates):
    return Report(rates)


@pytest.fixture(scope="package")
def grid(tmp_path_factory):
    """Lambda by q, with no noise, and with an algorithm that has no lambda."""
    return campaign(
        problem="OneMax", n=10, noise=["none", "one-bit(q=[0.1, 0.4, 0.8])"], runs=9,
        optimizer=["one-plus-one", "mu-plus-lambda(mu=2, lambda=[2, 8, 32])"],
        max_evaluations=2000, out=tmp_path_factory.mktemp("report") / "grid",
    )  # fmt: skip
