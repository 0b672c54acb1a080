import sys

import pytest

import noisy_ioh
from tests.helpers import cli, shell


def test_help_imports_nothing_heavy():
    imports = shell(sys.executable, "-X", "importtime", "-m", "noisy_ioh", "--help")
    assert "click" in imports
    assert not [name for name in ("numpy", "numba", "pandas", "matplotlib") if name in imports]


@pytest.mark.slow
def test_the_reader_and_the_theory_know_nothing_of_engines():
    code = (
        "import sys; from noisy_ioh import Report, read_runs, export, theory; print(*sys.modules)"
    )
    modules = shell(sys.executable, "-c", code)
    assert "noisy_ioh.theory" in modules
    assert not [p for p in ("engines", "campaign") if f"noisy_ioh.{p}" in modules]


def test_every_public_name_exists():
    assert all(getattr(noisy_ioh, name) for name in noisy_ioh.__all__)


def test_theory():
    output = cli("theory", "--n", 16, "--noise", "bitwise(q=1)", "--optimal-chi", "--max-q")
    for expected in ("1,028.154", "condition (ii)", "gives no bound", "0.3976", "optimal chi"):
        assert expected in output
    assert "O(n) term is left out" in cli("theory", "--noise", "bitwise(q=1/n)")
    assert "does not cover" in cli("theory", "--noise", "gaussian", fails=True)
