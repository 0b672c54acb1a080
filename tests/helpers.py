import csv
import math
import os
import subprocess
import sys
import textwrap
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import ioh
import numpy as np
from click.testing import CliRunner
from scipy import stats

import noisy_ioh
from noisy_ioh.cli import main
from noisy_ioh.report.analysis import Analysis
from noisy_ioh.report.study import Study

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "noisy_ioh"]
# Small enough that a few hundred correct comparisons pass; the tests' sample sizes give the power.
SIGNIFICANCE = 1e-5


def pbo(name="LeadingOnes", n=8, instance=1):
    return ioh.get_problem(name, instance, n, ioh.ProblemClass.PBO)


def own(function, name, n, optimum=None, **options):
    """A user's function, to be maximised."""
    if optimum is not None:
        options["calculate_objective"] = lambda instance, n: ([1] * n, optimum)
    return ioh.wrap_problem(
        lambda x: float(function(x)), name, ioh.ProblemClass.INTEGER, n, lb=0, ub=1,
        optimization_type=ioh.OptimizationType.MAX, **options,
    )  # fmt: skip


def exact_rows():
    lines = (ROOT / "tests/exact-runtimes.csv").read_text().splitlines()
    rows = list(csv.reader(line for line in lines if not line.startswith("#")))[1:]
    return [(int(n), *specs, float(mean)) for n, *specs, mean in rows]


def beyond_rows():
    lines = (ROOT / "tests/exact-beyond.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [
        SimpleNamespace(**(row | {"n": int(row["n"]), "mean": float(row["mean_iterations"])}))
        for row in rows
    ]


def campaign(**options):
    """Run in this process, without the notes that tests of their own check."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", noisy_ioh.NoisyIOHWarning)
        return noisy_ioh.run_experiment(**({"jobs": 1, "out": "logs"} | options))


def runs_of(**options):
    return noisy_ioh.read_runs(campaign(**options))


def cli(*arguments, fails=False):
    """The output of a command. An exception other than a clean exit fails the test."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert (result.exit_code != 0) == fails, result.output
    return result.output


def shell(*command, fails=False, **environment):
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=os.environ | environment
    )
    output = result.stdout + result.stderr
    assert (result.returncode != 0) == fails, output
    assert "Traceback" not in output, output
    return output


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def write_plugin(body, hook="register_noise_models", name="mine", path="plugin.py"):
    """`body` defines `factory`."""
    imports = "import os, random, time\nimport numpy as np\nimport noisy_ioh\n"
    registration = (
        f"\n@noisy_ioh.hookimpl\ndef {hook}(register):\n    register({name!r}, factory)\n"
    )
    return write(path, imports + textwrap.dedent(body) + registration)


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def assert_mean(values, expected):
    error = np.std(values) / math.sqrt(len(values))
    assert abs(np.mean(values) - expected) <= stats.norm.isf(SIGNIFICANCE / 2) * error


def assert_counts(observed, probabilities):
    """Pearson's test; outcomes of probability 0 must not occur, and rare ones are pooled."""
    observed, expected = np.array(observed), np.array(probabilities) * np.sum(observed)
    assert not observed[expected == 0].any()
    rare = expected < 5
    if expected[rare].sum() > 0:
        observed = np.append(observed[~rare], observed[rare].sum())
        expected = np.append(expected[~rare], expected[rare].sum())
    else:
        observed, expected = observed[~rare], expected[~rare]
    assert stats.chisquare(observed, expected).pvalue > SIGNIFICANCE


def assert_same_distribution(a, b, name=""):
    """Pearson's test on up to twenty bins of about equal weight, and a test of the means."""
    a, b = (np.array([-1 if v is None else v for v in values], dtype=float) for values in (a, b))
    a, b = a.round(8), b.round(8)  # a third may differ in its last digits
    edges = np.unique(np.quantile(np.append(a, b), np.linspace(0.05, 0.95, 19), method="lower"))
    table = np.array([np.bincount(np.searchsorted(edges, v), minlength=20) for v in (a, b)])
    table = table[:, table.sum(axis=0) > 0]
    if table.shape[1] > 1:
        assert stats.chi2_contingency(table).pvalue > SIGNIFICANCE, name
    error = np.append(a, b).std() * math.sqrt(1 / len(a) + 1 / len(b))
    assert abs(a.mean() - b.mean()) <= stats.norm.isf(SIGNIFICANCE / 2) * error + 1e-9, name


def analysis_of(folder):
    return Analysis.read(Study([Path(folder)]))
