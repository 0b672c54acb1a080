from pathlib import Path

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError
from tests.helpers import ROOT, cli, snapshot, write

CLEAN = 'n = [4, 6]\nnoise = "one-bit(q=1/n^2)"\nmax-iterations = "100*n^2"\nruns = 3\njobs = 1\n'
TYPED = """N = "4, 6"
Noise = [" One_Bit( Q = 1 / n**2 ) "]
MAX_ITERATIONS = "100n^2"
runs =\u00a0"3"
jobs = 1"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_files_as_people_type_them(encoding):
    Path("typed.toml").write_bytes(TYPED.replace("\n", "\r\n").encode(encoding))
    typed, clean = map(noisy_ioh.run_experiment, ("typed.toml", write("clean.toml", CLEAN)))
    assert typed == Path("logs/typed")
    assert snapshot(typed) == snapshot(clean)


def test_a_flag_overrides_the_file_and_paths_start_at_the_file():
    write("study/noise.py", (ROOT / "plugins/two_bit_noise.py").read_text())
    write("study/a.toml", CLEAN + 'plugin = "noise.py"\nout = "results"')
    cli("run", "study/a.toml", "--n", 5, "--noise", "two-bit")
    runs = noisy_ioh.read_runs("study/results")
    assert runs[["n", "noise"]].values.tolist() == [[5, "two-bit(q=0.1)"]] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nosie = 'none'", "unknown key 'nosie'. Did you mean 'noise'"),
        ("n = 4\nN = 5", "given twice"),
        ("noise = bitwise(q=1)", "line 1.*quotes"),
        ("noise = 0.5", "must be a spec"),
        ("noise = []", "empty list"),
        ("n = 4.5", "whole number"),
        ("n = true", "whole number"),
        ("seed = [1, 2]", "takes one value"),
        ("plugin = 3", "path in quotes"),
        ("scheduler = 3", "address"),
        ("n = " + "[" * 5000, "nested too deeply|not valid"),
        ("# nothing", "sets nothing"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files(text, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        noisy_ioh.run_experiment(write("bad.toml", text))
    assert not Path("logs").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--noise", "bitwize(q=1)"], "Did you mean 'bitwise'"),
        (["--noise", "one-bit(q=n/20)", "--n", "8,16,32"], "at n=32: q must be a probability"),
        (["--noise", "bitwise(q=0,5)"], "comma"),
        (["--max-iterations", "9^9^9^9"], "too large"),
        (["--max-iterations", "__import__('os')"], "unknown name"),
        (["--max-iterations", "-1"], "must be from 0"),
        (["--max-evaluations", "4", "--reevaluation", "resample(k=5)"], "must be from 5"),
        (["--problem", "LeadingOne"], "Did you mean 'LeadingOnes'"),
        (["--problem", "26"], "PBO problems are 1 to 25"),
        (["--problem", "NQueens"], "perfect square"),
        (["--problem", "LABS", "--max-iterations", "inf"], "never end"),
        (["--n", "1,000"], "write it as 1000"),
        (["--n", "2000000"], "1,000,000"),
        (["--n", "1," * 200, "--instance", "1," * 200], "40,000 settings"),
        (["--runs", "0"], "runs must be"),
        (["--seed", "-1"], "seed must be"),
        (["--stop", "confirm"], "Did you mean 'confirmed'"),
        (["--stop", "confirmed", "--noise", "gaussian"], "never met"),
        (["--plugin", "absent.py"], "cannot read the plugin"),
        (["absent.toml"], "cannot read the experiment"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_flags_are_refused_with_nothing_written(flags, cause):
    assert cause in cli("run", *flags, fails=True)
    assert not list(Path().iterdir())
