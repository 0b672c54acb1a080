from pathlib import Path

import pytest

from noisy_ioh import read_runs
from tests.helpers import cli, write


@pytest.mark.parametrize(
    ("flag", "value", "advice"),
    [
        ("noise", "bitwise(q=logspace(-2,0,3))", "geomspace(0.01, 1, 3)"),
        ("n", "np.logspace(1,2,3)", "Use geomspace"),
        ("n", "range(8,16)", "Use linspace"),
        ("noise", "bitwise(q=[1,2]/n)", "[1/n, 2/n]"),
        ("noise", "bitwise(q=2*linspace(0,1,3))", "arithmetic inside"),
        ("noise", "bitwise(q=linspace(0,1,3)/ln(n))", "arithmetic inside"),
        ("noise", "bitwise(q=(0.1,0.2))", "square brackets"),
        ("n", "(8,16)", "square brackets"),
        ("problem", "OneMax(k=2)", "OneMax takes no parameters"),
        ("problem", "f2(n=8)", "LeadingOnes takes no parameters"),
        ("optimizer", "(1+1)", "'one-plus-one'"),
        ("optimizer", "(1,12)-EA", "'mu-comma-lambda(mu=1, lambda=12)'"),
        ("optimizer", "4+16", "'mu-plus-lambda(mu=4, lambda=16)'"),
        ("checkpoints", "10,100", "how many moments"),
        ("checkpoints", "[10, 100]", "how many moments"),
        ("max-iterations", "[10, 100]", "only one value"),
    ],
)
def test_a_refusal_says_what_to_write(flag, value, advice):
    assert advice in cli("run", f"--{flag}", value, "--engine", "python", fails=True)
    assert not Path("logs").exists()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('noise = {name = "bitwise", q = 0.1}', "noise is a TOML table"),
        ("[noise.bitwise]\nq = 0.1", "noise is a TOML table"),
        ('[[grid]]\noptimizer = [{name = "cga"}]', "optimizer is a TOML table"),
        ("n = 8\nn = 16\n", "given twice, again at line 2"),
        ("n = 8\nn = 16", "given twice"),
        ("[grid]\nn = 8\n[grid]\nn = 9", "given twice"),
        ("checkpoints = [10, 100]", "how many moments"),
        ("instance = 1_2", "group thousands"),
    ],
)
def test_so_does_that_of_a_file(text, advice):
    assert advice in cli("run", write("study.toml", text), fails=True)


def test_other_commands():
    output = cli("theory", "--within", "inf", fails=True)
    assert "--within takes a number of iterations" in output
    assert "must be finite" in output
    assert "group thousands" in cli("trace", "logs", "--n", "1_2", fails=True)
    output = cli("theory", "--problem", "1-2", "--n", 3)
    assert "OneMax" in output
    assert "LeadingOnes" in output


def test_ranges_in_a_file():
    text = 'problem = "1-3"\ninstance = "2-3"  # not 2_3\nout = "a_1/1_2"\nmax-iterations = 1_000'
    cli("run", write("study.toml", text), "--n", 4, "--runs", 1, "--engine", "python", "--jobs", 1)
    runs = read_runs("a_1/1_2")
    assert sorted(zip(runs.problem, runs.instance, strict=True)) == [
        (name, instance) for name in ("LeadingOnes", "Linear", "OneMax") for instance in (2, 3)
    ]


def test_the_note_on_unused_policies_allows_for_resampling():
    policies = [f"--reevaluation={it}" for it in ("never", "always", "resample(k=2)")]
    small = ["--n", "4", "--runs", "1", "--engine", "python", "--jobs", "1"]
    output = cli("run", "--optimizer", "cga(k=4)", *policies, *small)
    assert "except to resample" in output
    assert "one setting" not in output
    assert len(read_runs("logs/run")) == 2
