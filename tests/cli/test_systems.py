"""Systems that behave unlike a plain Linux."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import loky
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, read_runs
from noisy_ioh.logfiles import atomic
from tests.helpers import COMMAND, campaign, cli, runs_of, shell, write, write_plugin


@pytest.mark.parametrize("refusals", [3, 100])
def test_a_replace_that_is_refused_is_tried_again(monkeypatch, refusals):
    campaign(n=4, runs=1)
    real, refused = os.replace, []

    def replace(source, target):
        if str(target).endswith(".json") and len(refused) < refusals:
            refused.append(target)
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(atomic.time, "sleep", lambda seconds: None)
    if refusals == 3:
        assert len(runs_of(n=4, runs=2)) == 2
    else:
        with pytest.raises(NoisyIOHError, match="Access is denied"):
            campaign(n=4, runs=2)
    assert len(refused) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_output_survives_the_consoles_code_page(encoding):
    body = 'def factory(n):\n    "\u2013 \u00b2"\n    return noisy_ioh.FlipCounts({0: 1})'
    plugin = write_plugin(body, name="\u03bb\u00e9")
    for command in (["plugins"], ["run", "--noise", "\u03bb\u00e9", "--runs", "1", "--n", "4"]):
        result = subprocess.run(
            [*COMMAND, *command, "--plugin", plugin],
            capture_output=True,
            env=os.environ | {"PYTHONIOENCODING": encoding},
        )
        assert (result.returncode, result.stderr) == (0, b"")
        assert "\u03bb\u00e9".encode(encoding, "backslashreplace") in result.stdout


@pytest.mark.slow
def test_without_the_compiler_the_runs_are_the_same():
    flags = ["run", "--n", 6, "--runs", 3, "--noise", "bitwise(q=1)", "--noise", "none"]
    flags += ["--problem", "1,2", "--reevaluation", "always", "--reevaluation", "never"]
    shell(*COMMAND, *flags, "--out", "interpreted", NUMBA_DISABLE_JIT="1")
    cli(*flags, "--out", "compiled")
    pd.testing.assert_frame_equal(read_runs("interpreted"), read_runs("compiled"))
    theory = ["theory", "--n", 6, "--noise", "bitwise(q=1)"]
    assert shell(*COMMAND, *theory, NUMBA_DISABLE_JIT="1") == cli(*theory)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file sizes")
def test_a_cache_that_cannot_be_saved():
    write(
        "doubling.py",
        "from noisy_ioh.jit.kernels import kernel\n@kernel\ndef double(x): return 2 * x",
    )
    script = """
        import resource, doubling
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        print(doubling.double(21))
    """
    assert shell(sys.executable, write("main.py", script)) == "42\n"


@pytest.mark.slow
def test_a_report_without_helper_processes_is_the_same(monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.ENOSYS, "Function not implemented")

    cli("report", campaign(n=4, runs=2), "--out", "helped")
    monkeypatch.setattr(loky, "ProcessPoolExecutor", refuse)
    cli("report", "logs", "--out", "alone")
    assert Path("alone/index.html").read_bytes() == Path("helped/index.html").read_bytes()
