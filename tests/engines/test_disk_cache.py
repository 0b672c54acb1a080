"""The cache of kernels, with real processes and a copy of the package's core."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT, write

pytestmark = pytest.mark.slow
CACHE = Path("small/__pycache__")


@pytest.fixture(autouse=True)
def package(isolated, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    ignored = shutil.ignore_patterns("__pycache__")
    for folder in ("core", "jit"):
        shutil.copytree(ROOT / "noisy_ioh" / folder, f"small/{folder}", ignore=ignored)
    write("small/far/away.py", "FACTOR = 2")
    write("small/scaling.py", """
        import sys
        from .jit.kernels import kernel
        from .far.away import FACTOR

        @kernel
        def scaled(x):
            return FACTOR * x

        print("ready", flush=True)
        sys.stdin.read()
        print([scaled(eval(it)) for it in sys.argv[1:]], len(scaled.stats.cache_hits))
        """)  # fmt: skip


def outputs(*commands):
    """Each process prints its results, and how many kernels it loaded. All compile at once."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    start = [sys.executable, "-B", "-m", "small.scaling"]
    processes = [subprocess.Popen([*start, *it.split()], **pipes) for it in commands]
    assert [it.stdout.readline() for it in processes] == ["ready\n"] * len(commands)
    for process in processes:
        process.stdin.close()
    found = [it.stdout.read().strip() for it in processes]
    assert not any(it.wait() for it in processes)
    return found


def test_an_edit_anywhere_outdates_and_clears_the_cache():
    assert outputs("3") + outputs("3") == ["[6] 0", "[6] 1"]
    (outdated,) = CACHE.iterdir()
    released = write(CACHE / "scaling.scaled_0123456789ab-6.py311.nbi", "")
    foreign = write(CACHE / "other.function-6.py311.nbi", "")
    write("small/far/away.py", "FACTOR = 5")
    assert outputs("3") == ["[15] 0"]
    assert [it.exists() for it in (outdated, released, foreign)] == [False, False, True]


def test_damaged_and_swapped_files_are_replaced():
    inputs, results = "1 1.5 1j (1,)[0]>0", "[2, 3.0, 2j, 2]"
    assert outputs(inputs) == [f"{results} 0"]
    empty, torn, flipped, swapped = CACHE.iterdir()
    whole = torn.read_bytes()
    empty.write_bytes(b"")
    torn.write_bytes(whole[: len(whole) // 2])
    flipped.write_bytes(flipped.read_bytes().replace(b"\0\0\0\0", b"\0\1\0\0", 1))
    swapped.write_bytes(whole)
    assert outputs(inputs) + outputs(inputs) == [f"{results} 0", f"{results} 4"]


def test_processes_that_compile_at_once_keep_all_their_kernels():
    assert outputs("1", "1.5", "1j") == ["[2] 0", "[3.0] 0", "[2j] 0"]
    assert outputs("1 1.5 1j") == ["[2, 3.0, 2j] 3"]
